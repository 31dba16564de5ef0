package expect

import (
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

func TestTheTargetIsFoundHoweverItIsWritten(t *testing.T) {
	r := &result.Result{Traffic: map[string]*result.Traffic{"daily": {Offered: 200, OnTime: 7}, "other": {Offered: 10}}}
	for condition, want := range map[string]float64{
		"traffic.daily.on_time >= 0.98 * traffic.daily.offered":             0.98,
		`100 * traffic["daily"].on_time / traffic["daily"].offered >= 99.9`: 0.999,
		"traffic.daily.on_time == traffic.daily.offered":                    1,
		"traffic.daily.on_time >= 150":                                      0.75,
		"traffic.daily.offered - traffic.daily.on_time <= 2":                0.99,
		"traffic.daily.on_time >= traffic.daily.offered - 2":                0.99,
		"traffic.daily.on_time < 5":                                         0,
		"traffic.other.on_time > 5":                                         0,
		"traffic.daily.delivered > 5":                                       0,
	} {
		if got := Target(&plan.Plan{Expectations: []plan.Expectation{{Condition: condition}}}, r, "daily"); got != want {
			t.Errorf("%s: %v, want %v", condition, got, want)
		}
	}
}
