package fit

import (
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/medium"
)

// twoStreets has an access point and a meter with the same identifier, two meters at one bus, and one on another segment.
func twoStreets() *plan.Plan {
	n := &circuit.Network{Usual: medium.Signal{ThresholdDB: 10, Bytes: 64}}
	p := &plan.Plan{
		Grids:    []plan.Grid{{Name: "g", Buses: []plan.GridBus{{ID: "5"}, {ID: "0", Name: "Mühlweg"}, {ID: "7"}}}},
		Segments: []plan.Segment{{Stations: []int{0, 1, 2, 3}, Medium: plan.Medium{Circuit: n}}, {Stations: []int{4}, Medium: plan.Medium{Circuit: n}}},
	}
	for i, name := range []string{"g-ap-0", "g-node-0", "g-node-a", "g-node-b", "g-node-far"} {
		p.Devices = append(p.Devices, plan.Device{Name: name, Upstream: i / 4, Downstream: plan.None, Stand: &plan.Stand{Bus: min(i, 2)}})
	}
	p.Devices[0].Upstream, p.Devices[0].Downstream = plan.None, 0
	return p
}

func readText(text string) (*Measurements, error) {
	t, err := table.Parse("m.csv", []byte(text), columns)
	if err != nil {
		return nil, err
	}
	return fromTable(t, twoStreets())
}

func TestValuesAndNames(t *testing.T) {
	for text, want := range map[string]Sample{
		"from,to,snr_db\ng-ap-0,g-node-a,12.5":                {DB: 12.5},
		"Export\n\nSender;Receiver;SNR [dB]\n 5 ;A;-3,250\n":  {DB: -3.25},
		"from,to,snr\nap-0,a,7 dB":                            {DB: 7},
		"from,to,LQI\nG-AP-0,a,52":                            {DB: 3},
		"from,to,lqi\n5,a,255":                                {DB: 53.75, Side: AtLeast},
		"from,to,snr_db,lqi\n5,a,n/a,0":                       {DB: -10, Side: AtMost},
		"from,to,per\n5,a,0.5":                                {DB: 10},
		"from,to,per\n5,a,50%":                                {DB: 10},
		"from,to,PER (%)\n5,a,50":                             {DB: 10},
		"from,to,per\n5,a,0":                                  {DB: 11.15, Side: AtLeast},
		"from,to,loss_db,snr_db,per\ng-ap-0,g-node-a,30,25,0": {DB: 25},
	} {
		m, err := readText(text)
		if err != nil || len(m.Links) != 1 || m.Links[0].From != 0 || m.Links[0].To != 2 {
			t.Errorf("%q: %+v, %v", text, m, err)
		} else if got := m.Links[0].Samples[0]; round(got.DB, 100) != want.DB || got.Side != want.Side {
			t.Errorf("%q: %+v, want %+v", text, got, want)
		}
	}
}

func TestRowsThatAreLeftOutAreNamed(t *testing.T) {
	m, err := readText("from,to,snr_db\n5,MÜHLWEG,1\n5,ghost,2\n5,7,3\n5,far,4\n5,far,5\n5,b,\na,a,6\n5,node-0,3\n")
	if err != nil {
		t.Fatal(err)
	}
	if warnings := strings.Join(m.Warnings, "\n"); len(m.Links) != 1 || m.Rows != 2 || len(m.Apart) != 1 || len(m.Warnings) != 4 || !strings.Contains(warnings, `line 3 ("ghost")`) {
		t.Errorf("%+v", m)
	}
}

func TestBadTables(t *testing.T) {
	for text, want := range map[string]string{
		"from,to,rssi\n5,a,3":             "no column snr_db, lqi or per",
		"from,to,per\n5,a,0\n5,b,40":      `if these are per cent`,
		"from,to,lqi\n5,a,300":            "from 0 to 255",
		"from,to,snr_db\n5,a,-999":        "is no SNR",
		"from,to,snr_db,time\n5,a,3,noon": "is no time",
	} {
		if _, err := readText(text); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "m.csv") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestTimes(t *testing.T) {
	c := plan.CalendarFrom(time.Date(2026, 3, 1, 18, 0, 0, 0, time.FixedZone("", 3600)))
	for _, text := range []string{
		"19:30", "7:30 PM", "2026-01-15 19:30:00", "15.01.2026 19:30", "2026-01-15T18:30:00.000Z", "2026-01-15T20:30:00+02:00",
		"1/15/26 19:30 CET", "46037.8125", "0,8125", "1768501800", "90m",
	} {
		if at, ok := runTime(text, c); !ok || at == nil || *at != 90*time.Minute {
			t.Errorf("%s: %v, %v", text, at, ok)
		}
	}
	if at, ok := runTime("2026-01-15", c); !ok || at != nil {
		t.Errorf("a date alone: %v, %v", at, ok)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("from;to;snr_db;lqi;per (%);time\n5;a;1,5;;;19:00\nb;5;;;3;2026-01-15T18:30:00Z\n")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := readText(text)
		for i := 0; err == nil && i < len(m.Links); i++ {
			for _, s := range m.Links[i].Samples {
				if !(s.DB >= -300 && s.DB <= 200) || s.At != nil && *s.At < 0 {
					t.Fatalf("%+v", s)
				}
			}
		}
	})
}
