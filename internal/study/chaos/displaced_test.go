package chaos

import (
	"context"
	"fmt"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/topologies"
)

// tightPAN has four superframes, and slots for 26 devices. Each sensor hears two repeaters.
const tightPAN = `
locals {
  repeaters = %d
  sensors   = %d
}
segment "pan" {
  protocol = "trle"
  trle {
    beacon_order     = 6
    superframe_order = 4
  }
  medium "links" {
    link { between = ["ap", "own"] }
    link {
      count   = local.repeaters
      between = [count.index < %d ? "ap" : "relay-${count.index - 2}", "relay-${count.index}"]
    }
    link {
      count   = 2 * local.sensors
      between = ["relay-${ceil(count.index / 2) %% local.repeaters}", "sensor-${floor(count.index / 2)}"]
    }
  }
}
access_point "ap" {}
repeater "relay" { count = local.repeaters }
node "own" {}
node "sensor" { count = local.sensors }
`

func pan(t *testing.T, repeaters, sensors, inTierOne int) *plan.Plan {
	t.Helper()
	topology, err := topologies.Parse(fmt.Appendf(nil, tightPAN, repeaters, sensors, inTierOne), "pan.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return topology.Plan
}

func TestAnotherOrderOfAskingIsNoFailure(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for shortage, p := range map[string]*plan.Plan{
		"superframes": pan(t, 6, 6, 6), "beacons apart": pan(t, 8, 8, 2), "slots": pan(t, 2, 30, 2),
	} {
		o, err := Search(t.Context(), p, Options{Runs: 25, Run: local})
		if err != nil || o.Failures > 0 || o.Displaced == 0 {
			t.Errorf("short of %s: %+v, %v", shortage, o, err)
		}
	}
}

func TestATightPANStillFailsForWhatIsNotCrowdedOut(t *testing.T) {
	if testing.Short() {
		t.Skip("searches many schedules")
	}
	losesOne := func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		r, err := local(ctx, p)
		if err == nil && len(p.Faults) > 0 {
			r.Devices["own"].LoggedIn = false
		}
		return r, err
	}
	s, err := survey(t.Context(), local, pan(t, 6, 6, 6))
	if err != nil {
		t.Fatal(err)
	}
	trial, _ := s.draw(1)
	if problem, err := s.attempt(t.Context(), losesOne, trial); err != nil || problem == nil || problem.Check != "login" {
		t.Errorf("%+v, %v", problem, err)
	}
}
