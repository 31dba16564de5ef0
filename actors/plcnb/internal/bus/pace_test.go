package bus

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// plainPace is an event at the end of every survey, which reads the modem's count and then draws.
func (b *bench) plainPace(p Pace, station int, random *rand.Rand, lucky func(*Lucky)) {
	shard := b.segment.Shard
	var survey func()
	survey = func() {
		now, crowded := shard.Now(), b.line.carriers[station].crowded
		start, end := p.ContentionAt(now)
		if start > now {
			shard.At(start, survey)
			return
		}
		shard.At(min(now+p.Usual/2+kernel.Time(random.Int64N(int64(p.Usual)+1)), end), func() {
			over := shard.Now() - now
			if float64(b.line.carriers[station].crowded-crowded) > 0.15*float64(over) {
				p.Odds = min(1.5*p.Odds, 1024)
			} else {
				p.Odds = max(0.8*p.Odds, p.LeastOdds)
			}
			if random.Float64() < 1/p.Odds {
				lucky(&Lucky{Odds: p.Odds, End: shard.Now(), Over: over})
			} else {
				survey()
			}
		})
	}
	p.Odds = min(max(2*p.Odds, p.LeastOdds), 1024)
	survey()
}

// crowd has station 0 send SEEKs in spells, so that the line is crowded for about a third of the time.
func (b *bench) crowd(until kernel.Time, random *rand.Rand) {
	for at := kernel.Time(0); at < until; at += kernel.Time(random.Int64N(int64(time.Minute))) {
		for range random.IntN(100) {
			b.segment.Shard.At(at, func() {
				b.modems[0].Contend(New, Request{NotAfter: kernel.Never}, &frame.Frame{Kind: frame.Seek, To: frame.Everyone})
			})
			at += 300 * time.Millisecond
		}
	}
}

func TestPacingIsThatOfAnEventForEachSurvey(t *testing.T) {
	const pacers, rounds, round = 20, 40, 10 * time.Minute
	for _, periods := range []Periods{{}, {Cycle: 30 * time.Second, Contention: 15 * time.Second}, {Cycle: 5 * time.Second, Contention: 4 * time.Second}} {
		b, random := newBench(medium.Perfect{}, 1+pacers), rand.New(rand.NewPCG(5, 6))
		shard, order := b.segment.Shard, Pace{Odds: 8, LeastOdds: 3, Usual: 5 * time.Second, Periods: periods}
		var modem, plain [3][]float64
		note := func(figures *[3][]float64, m *Lucky) {
			for i, figure := range []float64{(m.End % round).Seconds(), math.Log(m.Odds), m.Over.Seconds()} {
				figures[i] = append(figures[i], figure)
			}
		}
		b.onLucky = func(_ int, m *Lucky) {
			note(&modem, m)
			// In an interrogation period a station could do nothing about it.
			if start, _ := periods.ContentionAt(m.End); shard.Now() > max(start, m.End)+physics.Lookahead()+physics.Propagation {
				t.Fatalf("%+v: a survey was lucky at %v, and its station was told at %v", periods, m.End, shard.Now())
			}
		}
		for station := 1; station <= pacers; station++ {
			b.modems[station].Listen(Filter{NoSeeks: true})
		}
		b.crowd(rounds*round, random)
		for i := range kernel.Time(rounds) {
			for station := 1; station <= pacers; station++ {
				b.modems[station].Pace(order)
			}
			b.Advance(i*round + physics.Lookahead())
			for station := 1; station <= pacers; station++ {
				b.plainPace(order, station, random, func(m *Lucky) { note(&plain, m) })
			}
			b.Advance((i + 1) * round)
		}
		for i, name := range []string{"wait", "log of the odds", "last survey"} {
			got, spread := stat.MeanStdDev(modem[i], nil)
			want := stat.Mean(plain[i], nil)
			t.Logf("%+v: mean %s %.3f of %d, and the plain way %.3f of %d", periods, name, got, len(modem[i]), want, len(plain[i]))
			if len(modem[i]) < pacers*rounds*9/10 || math.Abs(got-want) > 4*spread*math.Sqrt(2/float64(len(modem[i]))) {
				t.Error("that is too few, or more than four standard errors apart")
			}
		}
	}
}

func TestPacingEndsWhenCalledOffAndKeepsItsOddsWhenRenewed(t *testing.T) {
	b, order := newBench(medium.Perfect{}, 3), Pace{Token: 1, Odds: 100, LeastOdds: 1, Usual: time.Second}
	var lucky []Lucky
	b.onLucky = func(_ int, m *Lucky) { lucky = append(lucky, *m) }
	for _, modem := range b.modems {
		modem.Pace(order)
	}
	b.modems[0].StopPacing()
	b.modems[1].Reset()
	order.Token, order.Odds = 2, 1
	b.modems[2].Pace(order)
	b.Advance(100 * time.Millisecond)
	equal(t, "odds", b.line.pacers[2].Odds, 400)
	b.Advance(time.Minute)
	equal(t, "lucky surveys", len(lucky), 1)
	equal(t, "token", lucky[0].Token, 2)
	messages := b.segment.Shard.Messages()
	b.Advance(time.Hour)
	equal(t, "messages while nobody paces", b.segment.Shard.Messages(), messages)
}
