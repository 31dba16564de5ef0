package engine_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/remplictl/rempli/internal/run/engine"
)

func TestAnIslandAloneRunsAsInTheWholePlan(t *testing.T) {
	p := faultyPlan(t, villages(t, `access_point_at = "secondary"`)+`
traffic "request" "reads" {
  every    = "3m"
  deadline = "2m"
}
traffic "alarm" "alarms" { from = "g-node-d" }
`+cableCut("feeder", "4m", "duration", "3m")+cableCut("left", "3m")+
		faultBlock("noise", "hum", "target", "g-node-a", "per", "0.5")+faultBlock("crash", "crash", "target", "g-node-d/trm", "at", "9m"))
	whole, _ := runPlan(context.Background(), t, p, engine.Options{})
	seen := 0
	for segment := range p.Segments {
		alone, _ := runPlan(context.Background(), t, p.Only(segment), engine.Options{})
		if name := p.Segments[segment].Name; len(alone.Segments) != 1 || !reflect.DeepEqual(alone.Segments[name], whole.Segments[name]) {
			t.Errorf("%s alone: %+v, and in the whole: %+v", name, alone.Segments, whole.Segments[name])
		}
		for name, device := range alone.Devices {
			if seen++; !reflect.DeepEqual(device, whole.Devices[name]) {
				t.Errorf("%s alone: %+v, and in the whole: %+v", name, device, whole.Devices[name])
			}
		}
	}
	if len(p.Segments) != 2 || seen != len(p.Devices) {
		t.Errorf("%d islands had %d of %d devices", len(p.Segments), seen, len(p.Devices))
	}
	if again, _ := runPlan(context.Background(), t, p, engine.Options{}); again.Fingerprint != whole.Fingerprint {
		t.Error("narrowing has changed the whole plan")
	}
}
