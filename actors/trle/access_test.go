package trle_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// Clause 5.1.13.5, with every acknowledgement lost so that the retries show.
func TestGradesUseTheirSlots(t *testing.T) {
	p := formChain(t, 0, noKeepAlives)
	attempts := func(priority link.Priority) []onAir {
		mend := p.Cut(p.sensor, true, false)
		defer mend()
		f := p.sensor.Send(p.coordinator.Serial, priority, 20)
		p.Await("the answer", 10*interval, func() bool { return f.Answered })
		p.Advance(2 * interval)
		copies := p.copies(f)
		if f.OK != (priority == link.Background) || priority == link.Critical && copies[0].at-f.At > superframe+slot {
			t.Errorf("%v: answered %v, first sent after %v", priority, f.OK, copies[0].at-f.At)
		}
		return copies
	}
	bestEffort := attempts(link.Background)
	primary := bestEffort[0].at % interval
	if len(bestEffort) != 1 || bestEffort[0].AckRequest || bestEffort[0].Relaying.Grade != frame.BestEffort || bestEffort[0].slot() < 3 {
		t.Errorf("grade 2: %+v", bestEffort)
	}
	reliable := attempts(link.Normal)
	if len(reliable) != 4 || reliable[0].at%interval != primary || reliable[1].at-reliable[0].at >= interval || reliable[1].slot() < 3 {
		t.Errorf("grade 1 must try the primary slot and then a supplementary one: %+v", reliable)
	}
	urgent := attempts(link.Critical)
	own := slices.DeleteFunc(slices.Clone(urgent), func(a onAir) bool { return a.slot() == 1 })
	if len(own) != 4 || len(urgent) < 6 || urgent[0].slot() != 1 || urgent[0].Relaying.Grade != frame.DelaySensitive {
		t.Errorf("grade 0 must try a prioritized slot first, and then both kinds: %+v", urgent)
	}
	down := p.coordinator.Send(p.sensor.Serial, link.Emergency, 20)
	if p.Await("the frame", 2*superframe, down.Arrived); p.copies(down)[0].slot() != 2 {
		t.Errorf("grade 0 went outward in slot %d", p.copies(down)[0].slot())
	}
}

// The prioritized slots cannot carry them all, but each device's own slot comes within a cycle.
func TestAStormOfAlarmsGetsThrough(t *testing.T) {
	p := start(t, linkrig.Setup{Slaves: 200}, noKeepAlives)
	p.Await("the logins", time.Hour, p.Formed)
	var alarms []*linkrig.Frame
	for _, s := range p.Slaves {
		alarms = append(alarms, s.Send(p.coordinator.Serial, link.Emergency, 20))
	}
	if p.Advance(interval); slices.ContainsFunc(alarms, func(f *linkrig.Frame) bool { return !f.Arrived() }) {
		t.Error("an alarm had not arrived after a cycle")
	}
}

func TestOnlyEndToEndAcksVouchForTheWholePath(t *testing.T) {
	for mode, kind := range map[trle.Acknowledgement]frame.AckType{
		trle.LinkAcks: frame.LinkAck, trle.EndToEndAcks: frame.EndToEndAck, trle.GroupAcks: frame.GroupAck,
	} {
		p := formChain(t, 1, func(c *trle.Config) { noKeepAlives(c); c.Acknowledgement = mode })
		p.air = nil
		var burst []*linkrig.Frame
		for range 4 {
			burst = append(burst, p.sensor.Send(p.coordinator.Serial, link.Emergency, 20))
		}
		p.Advance(10 * interval)
		var acks, listed int
		for _, a := range p.air {
			if a.sender == 0 && a.Ack != nil && a.Ack.Type == kind {
				acks, listed = acks+1, listed+len(a.Ack.Group)
			}
		}
		if mode == trle.GroupAcks && (acks >= 4 || listed != 4) || mode != trle.GroupAcks && acks != 4 {
			t.Errorf("%s: %d acknowledgements, listing %d frames", mode, acks, listed)
		}
		if slices.ContainsFunc(burst, func(f *linkrig.Frame) bool { return !f.OK || len(f.Arrivals) != 1 }) {
			t.Errorf("%s: a frame did not arrive exactly once", mode)
		}

		p.Cut(p.coordinator, false, true)
		lost := p.sensor.Send(p.coordinator.Serial, link.Normal, 20)
		if p.Await("the answer", 30*interval, func() bool { return lost.Answered }); lost.OK != (mode == trle.LinkAcks) {
			t.Errorf("%s: a frame lost on its second hop was answered with %v", mode, lost.OK)
		}
	}
}

// At 500 ppm a clock that is only set leaves the guard of 256 µs in half a second.
func TestClocksAreCorrectedFromTimestamps(t *testing.T) {
	for _, compensate := range []bool{true, false} {
		p := start(t, linkrig.Setup{Repeaters: 3, Slaves: 1, Model: chain}, func(c *trle.Config) { c.DriftPPM, c.CompensateDrift = 500, compensate })
		p.Advance(2 * time.Hour)
		if missed := p.Observer.Counts["frames_missed_by_drift"]; p.Formed() != compensate || (missed == 0) != compensate {
			t.Errorf("compensating: %v; formed: %v; %d frames missed", compensate, p.Formed(), missed)
		}
	}
}

// An idle radio is on for 22 octets in each slot that may hold a frame for it, and for each beacon of 35.
func TestDevicesSleepOutsideTheirSlots(t *testing.T) {
	p := formChain(t, 1, noKeepAlives)
	const octet, length = 32 * time.Microsecond, 800 * interval
	onTime := func(station int) float64 { return p.gauge(station, "duty_cycle") * p.Now().Seconds() }
	before := []float64{1: onTime(1), 2: onTime(2)}
	p.Advance(length)
	for station, octets := range map[int]float64{
		2: 22*(1+64+2) + 35,
		1: 22*(1+64+2+64+4+63.0/8) + 2*35, // prioritized slots, the sensor's both ways, surveys and its own beacon
	} {
		got, want := (onTime(station)-before[station])/length.Seconds(), octets*octet.Seconds()/interval.Seconds()
		if math.Abs(got/want-1) > 0.005 {
			t.Errorf("station %d is on for %.5f of the time, want %.5f", station, got, want)
		}
	}
}

func TestIdleSuperframesCostNothing(t *testing.T) {
	messages := func(superframeOrder int) uint64 {
		p := formChain(t, 0, func(c *trle.Config) { noKeepAlives(c); c.SuperframeOrder = superframeOrder })
		p.Advance(interval)
		before := p.Messages()
		p.Advance(100 * interval)
		return p.Messages() - before
	}
	if few, many := messages(10), messages(3); few != many || many > 500 {
		t.Errorf("100 cycles take %d messages with one superframe and %d with 128", few, many)
	}
}
