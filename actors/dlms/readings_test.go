package dlms

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/client"
	"github.com/remplictl/rempli/actors/dlms/internal/meter"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
)

func (b *bench) serve(service apdu.Service, item apdu.Item) apdu.Answer {
	return b.Serve(&server.Client{Manages: true}, service, &item)
}

func (b *bench) wait(d time.Duration) { b.now = b.now.Add(d) }

func TestAnOutageLeavesAMarkedGap(t *testing.T) {
	b := newBench(t, nil)
	midnight := b.now.Add(-2 * time.Hour)
	b.wait(5 * time.Minute)
	b.SetPower(false)
	b.wait(time.Hour)
	b.SetPower(true)
	b.wait(24 * time.Hour)
	rows := b.Day(midnight).Items
	if len(rows) != 92 {
		t.Fatalf("%d rows", len(rows))
	}
	for i, row := range rows {
		if at, _ := row.Items[0].Time(time.UTC); (row.Items[1].Number == 0x80) != (i == 8) || i == 8 && at.Format("15:04") != "03:15" {
			t.Errorf("row %d, at %s, has the status %X", i, at, row.Items[1].Number)
		}
	}
	sound := newBench(t, nil)
	sound.now = b.now
	if lost := sound.Day(midnight).Items[95].Items[2].Number - rows[91].Items[2].Number; lost < 30 || lost > 1000 {
		t.Errorf("the dark hour saved %d Wh", lost)
	}
	b.expect(1, passwordAARQ, accepted, "C001C1 0007 0000636200FF 02 00", "C401C1 00 0102 0202 090C07EA01020502050000000000 1101 0202 090C07EA01020503050000000000 1102")
	if got := b.server.Push(apdu.Notification(0, b.Alarm())); !bytes.Equal(got[8:], unhex("0F 00000000 00 0202 091053494D30303030303030303030303031 0600000004")) {
		t.Errorf("the push is %X", got)
	}
}

func TestTheClockHasTheZoneAndCanBeSet(t *testing.T) {
	b := newBench(t, nil)
	b.now = b.now.In(time.FixedZone("", 3600))
	b.Meter = meter.New(1, 7, b.Terms, b.Now)
	b.restart()
	b.expect(1, passwordAARQ, accepted,
		"C001C1 0008 0000010000FF 02 00", "C401C1 00 090C07EA01020503000000FFC400",
		"C101C1 0008 0000010000FF 02 00 090C07EA0102FF040A00FF8000FF", "C501C1 00",
		"C101C1 0008 0000010000FF 02 00 090C07EA021EFF040A00FF8000FF", "C501C1 0C")
	b.wait(6 * time.Minute)
	b.expect(1, "C001C1 0008 0000010000FF 02 00", "C401C1 00 090C07EA01020504100000FFC400",
		"C001C1 0007 0100630100FF 02 01 02 0204 060000167F 0600000000 120001 120002",
		"C401C1 00 0102 0202 090C07EA01020503000000FFC400 1100 0202 090C07EA010205040F0000FFC400 1120")
}

func TestRegistersNeverFallAndThePastNeverChanges(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		b := newBench(t, nil)
		b.Meter = meter.New(1, rapid.Uint64().Draw(r, "seed"), b.Terms, b.Now)
		yesterday := b.now.Add(-26 * time.Hour)
		before, last := b.Day(yesterday), uint64(0)
		if used := before.Items[95].Items[2].Number - before.Items[0].Items[2].Number; used < 1900 || used > 24000 {
			r.Fatalf("a day takes %d Wh", used)
		}
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 40000), 1, 12).Draw(r, "steps") {
			b.wait(time.Duration(step/4) * time.Second)
			if step%4 < 2 {
				b.SetPower(step%4 == 0)
			} else {
				b.serve(apdu.Action, apdu.Disconnector.At(byte(step%4-1)))
			}
			now := b.serve(apdu.Get, apdu.Named(3, 1, 0, 1, 8, 0).At(2)).Value.Number
			if now < last {
				r.Fatalf("the register fell from %d to %d", last, now)
			}
			last = now
		}
		rows := slices.Concat(b.Day(yesterday).Items, b.Day(yesterday.Add(24*time.Hour)).Items)
		for i := 1; i < len(rows); i++ {
			if in, out := rows[i].Items[2].Number, rows[i].Items[3].Number; in < rows[i-1].Items[2].Number || out < rows[i-1].Items[3].Number || in > last {
				r.Fatalf("row %d is %+v after %+v", i, rows[i], rows[i-1])
			}
		}
		if digest(b.Day(yesterday)) != digest(before) {
			r.Fatal("yesterday has changed")
		}
	})
}

func TestAnUpgradeSendsOnlyWhatTheBroadcastLeftOut(t *testing.T) {
	image, other := client.NewImage("v2", 4000, 1), client.NewImage("v3", 4000, 2)
	for name, c := range map[string]struct {
		missed func(block int) bool
		stray  bool
		want   int
	}{
		"all heard":       {missed: func(int) bool { return false }},
		"gaps":            {missed: func(block int) bool { return block%4 == 0 }, want: 6},
		"no announcement": {missed: func(block int) bool { return block == client.Announcement }, want: 21},
		"a stray block":   {missed: func(int) bool { return false }, stray: true, want: 21},
	} {
		for security, size := range map[Security]int{Password: 1024, GMAC: 128} {
			b := newBench(t, func(s *Settings) { s.Security, s.MaxAPDU = security, size })
			party := b.party()
			for block := client.Announcement; block < image.Blocks(); block++ {
				if data := party.Broadcast(image, block); !c.missed(block) {
					b.server.Overhear(data)
				}
			}
			if c.stray {
				b.server.Overhear(party.Broadcast(other, 3))
			}
			for _, want := range []int{c.want, 0} {
				filled, done := 0, false
				_, _, err := b.run(party, func(s *client.Session) { s.Upgrade(image, func(n int) { filled += n }, func() { done = true }) })
				if err != nil || !done || filled != want || b.Firmware() != image.Firmware {
					t.Errorf("%s, %s: filled %d, want %d; runs %q; %v", name, security, filled, want, b.Firmware().Name, err)
				}
			}
		}
	}
}

func TestAnImageWithAGapIsNotActivated(t *testing.T) {
	b, image := newBench(t, nil), client.NewImage("v2", 400, 1)
	for _, block := range []int{client.Announcement, 0, 2} {
		b.server.Overhear(b.party().Broadcast(image, block))
	}
	if got := len(b.party().Broadcast(image, 0)) - 8; got != 215 {
		t.Errorf("a block takes an APDU of %d bytes", got)
	}
	b.expect(1, passwordAARQ, accepted,
		"C003C1 02 0012 00002C0000FF 0300 0012 00002C0000FF 0400", "C403C1 02 00 0403A0 00 0600000001",
		"C301C1 0012 00002C0000FF 04 01 0F00", "C701C1 FA 00",
		"C001C1 0012 00002C0000FF 06 00", "C401C1 00 1604")
	if b.Firmware().Name != "factory" || b.serve(apdu.Action, apdu.ImageTransfer.At(1).With(axdr.Struct(axdr.Bytes(nil), axdr.Of(axdr.Uint32, MaxImageBytes+1)))).Result == 0 {
		t.Error("the meter takes a broken or oversized image")
	}
}

func TestAnObserverTellsTrueFindingsFromFalse(t *testing.T) {
	b := newBench(t, nil)
	m := &Meter{Begins: b.now, memory: b.Meter}
	b.wait(time.Minute)
	day := func(read, claimed time.Duration) *Finding {
		return &Finding{Task: Task{Kind: ReadDays, Days: []time.Duration{claimed}}, Digest: digest(b.Day(m.Begins.Add(read)))}
	}
	upgrade := &Finding{Task: Task{Kind: Upgrade, Image: "v2", ImageBytes: 500}}
	disconnect := &Finding{Task: Task{Kind: Disconnect}}
	expect := func(what string, f *Finding, isTrue bool) {
		t.Helper()
		if err := m.Check(f); (err == nil) != isTrue {
			t.Errorf("%s: %v", what, err)
		}
	}
	install := func(image *client.Image) {
		if _, _, err := b.run(b.party(), func(s *client.Session) { s.Upgrade(image, func(int) {}, func() {}) }); err != nil {
			t.Fatal(err)
		}
	}
	expect("yesterday", day(-26*time.Hour, -26*time.Hour), true)
	expect("another day's rows", day(-50*time.Hour, -26*time.Hour), false)
	expect("before the disconnection", disconnect, false)
	b.serve(apdu.Action, apdu.Disconnector.At(1))
	expect("after it", disconnect, true)
	install(client.NewImage("v2", 500, 1))
	expect("other bytes under the same name", upgrade, false)
	install(client.NewImage("v1", 500, 1))
	install(upgrade.Task.image())
	expect("the image that was sent", upgrade, true)
}
