package advise

import (
	"strings"
	"testing"
)

func TestTheVerdictSaysWhatItLeavesOut(t *testing.T) {
	const failsNone = "\nexpect \"e\" { condition = traffic.r.failed == 0 }"
	for _, c := range []struct {
		name, source, cables string
		says, omits          []string
	}{
		{
			name: "the reads never begin", source: grid("") + strings.Replace(quickReads, "{}", `{ start = "5m" }`, 1) + failsNone, cables: street("p", 2, 800, 7),
			says: []string{"On average 7 of 7 meters are still missed", "The traffic r does nothing in a run of 4m", "(4 runs) and others."},
		},
		{
			name: "nothing is allowed", source: cable + quickReads + "advise { kinds = [\"filter\"] }" + failsNone,
			says:  []string{`"e" still fails, as on seed 13, where traffic.r.failed`, "could be tried on lv", "rules out", "m (4 runs)."},
			omits: []string{"does nothing", "under way", "On average"},
		},
		{
			name: "the run ends too soon", source: grid("") + strings.Replace(quickReads, "{}", `{ start = "239.999s" }`, 1), cables: street("p", 1, 100, 1),
			says: []string{"the traffic r still under way", `"every_meter_read" still fails`}, omits: []string{"could be tried", "rules out"},
		},
		{
			name: "the round is longer than the run", source: grid("") + strings.Replace(quickReads, "{}", "{\nstart = \"3m\"\nevery = \"1h\"\n}", 1), cables: street("p", 1, 100, 2),
			says: []string{"before it has asked every meter"},
		},
		{name: "all is well", source: grid("") + quickReads, cables: street("p", 1, 100, 1), omits: []string{"still", "does nothing"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			skipIfShort(t)
			var text strings.Builder
			mustAdvise(t, optionsFor(t, c.source, c.cables)).WriteText(&text)
			for _, words := range c.says {
				if !strings.Contains(text.String(), words) {
					t.Errorf("%q is missing from\n%s", words, &text)
				}
			}
			for _, words := range c.omits {
				if strings.Contains(text.String(), words) {
					t.Errorf("%q is in\n%s", words, &text)
				}
			}
		})
	}
}
