package rempli_test

import (
	"math"
	"strings"
	"testing"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// lastLink is perfect but for the link from the first station to the last, whose rate it leaves to set.
type lastLink struct{ set func(per *float64) }

func (l lastLink) Row(from int, per []float64) {
	last := len(per) - 1
	if clear(per[:last]); from == 0 {
		l.set(&per[last])
	} else {
		per[last] = 0
	}
}

func TestAChannelModelWithImpossibleRatesIsRefused(t *testing.T) {
	const where = ` from "ap" to "meter-3"`
	for name, c := range map[string]struct {
		model medium.Model
		want  string
	}{
		"none":         {nil, "returned no model"},
		"a percentage": {lastLink{func(per *float64) { *per = 5 }}, "rate 5" + where},
		"negative":     {lastLink{func(per *float64) { *per = -0.5 }}, "rate -0.5" + where},
		"not a number": {lastLink{func(per *float64) { *per = math.NaN() }}, "rate NaN" + where},
		"unset":        {lastLink{func(*float64) {}}, "must set every rate"},
	} {
		part := rempli.ChannelModel("mine", func(setting.Block) medium.Model { return c.model })
		if _, err := rempli.Parse(street+"segment \"lv\" {\nmedium \"mine\" {}\n}", part); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestAnApplicationWithoutAnActorIsRefused(t *testing.T) {
	part := rempli.Application(&driver.Application{Kind: "mine", Configure: func(setting.Block) func(*driver.Host) actor.Actor { return nil }})
	_, err := rempli.Parse(street+"segment \"lv\" {}\napplication \"mine\" \"app\" {}", part)
	if err == nil || !strings.Contains(err.Error(), "nothing that makes its actor") {
		t.Errorf("got %v", err)
	}
}
