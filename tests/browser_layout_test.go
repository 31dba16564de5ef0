package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// watchLayout has every later page note where its canvases get text.
func (b *browser) watchLayout() {
	b.t.Helper()
	script, err := os.ReadFile(filepath.Join("testdata", "layout_watch.js"))
	if err == nil {
		_, err = cdp.Call(b.ctx, chromedp.FromContext(b.ctx).Target, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: string(script)})
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

// checkLayout fails if, on a phone or a desk and at any zoom, one text covers another or is cut off, or anything scrolls sideways.
func (b *browser) checkLayout() {
	b.t.Helper()
	for _, width := range []int64{390, 1280} {
		b.do(chromedp.EmulateViewport(width, 1100))
		found := evaluate[struct {
			Faults []string
			Texts  int
		}](b, "layoutFaults()")
		if len(found.Faults) > 0 || found.Texts == 0 {
			b.t.Errorf("at a width of %d, of %d texts: %s", width, found.Texts, strings.Join(found.Faults, "; "))
		}
	}
}

func (b *browser) checkMapSays(text string) {
	b.t.Helper()
	if texts := evaluate[[]string](b, "mapTexts()"); !slices.Contains(texts, text) {
		b.t.Errorf("the map says %q, and not %q", texts, text)
	}
}

// Its faults overlap, its target is low, and its names are long.
const crampedTopology = `
variable "choice" { default = "" }
simulation { duration = "4m" }
segment "a-segment-with-a-rather-long-name" { count = 3 }
access_point "an-access-point-with-a-long-name" {
  count   = 3
  segment = "a-segment-with-a-rather-long-name-${count.index}"
}
node "a_meter_whose_name_is_very_long_and_has_no_place_to_break_at_all" {
  count   = 24
  segment = "a-segment-with-a-rather-long-name-${count.index % 3}"
}
traffic "request" "reads" {
  to       = "a_meter*"
  start    = "1m"
  deadline = "2m"
  count    = 1
}
fault "power_off" "one" {
  target   = "a_meter*-1"
  at       = "20s"
  duration = "3m"
}
fault "power_off" "another" {
  target   = "a_meter*-2"
  at       = "21s"
  duration = "3m"
}
expect "some" { condition = traffic.reads.on_time >= 0.1 * traffic.reads.offered }
`

// Two houses at the end of a line that needs a repeater, and one near its head.
const laneGrid = `New Circuit.lane basekv=20 bus1=mv
New Transformer.t windings=2 buses=[mv p0] kvs=[20 0.4]
New Line.first bus1=p0 bus2=p1 length=50 units=m
New Line.second bus1=p1 bus2=p2 length=700 units=m
New Line.third bus1=p2 bus2=p3 length=700 units=m
New Line.fourth bus1=p3 bus2=p4 length=20 units=m
New Load.a bus1=p1 kv=0.4 kw=2
New Load.b bus1=p3 kv=0.4 kw=2
New Load.c bus1=p4 kv=0.4 kw=2
`

const laneTopology = `
simulation { duration = "3m" }
grid "g" { file = "lane.dss" }
traffic "request" "reads" {
  to    = "g-node-*"
  start = "2m"
  count = 1
}
`

// checkStudies follows a planner from a run with missed meters to advice, its difference and its risks.
func checkStudies(t *testing.T, b *browser) {
	folder := t.TempDir()
	for name, text := range map[string]string{"lane.dss": laneGrid, "topo.hcl": laneTopology} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	show := func(name, commands, result string, check func()) {
		t.Run(name, func(t *testing.T) {
			b.t = t
			for line := range strings.SplitSeq(commands, "; ") {
				command := exec.Command(remplictlBinary(t), strings.Fields(line)...)
				command.Dir = folder
				if text, err := command.CombinedOutput(); err != nil {
					t.Fatalf("%s: %v: %s", line, err, text)
				}
			}
			b.openReport(t, filepath.Join(folder, result))
			check()
			b.checkLayout()
		})
	}
	choose := func(title string) {
		evaluate[any](b, `[...document.querySelectorAll(".findings li button")].find((b) => b.textContent.includes("`+title+`")).click() ?? null`)
	}
	show("causes", "up topo.hcl --out before", "before", func() {
		b.awaitText(".prose", "2 devices: too far")
		b.awaitText(".key", "2 · too far")
		b.awaitText(".panel .cause", "1.4 km")
		b.awaitText(".panel .facts", "Cable1.45 km to g-ap-t")
		b.awaitText(".path .failing", "dB missing")
	})
	show("advice", "advise topo.hcl --out new.hcl", "new-advice", func() {
		b.awaitText(".findings li", "repeater at bus p2")
		b.awaitText(".key", "2 no longer missed")
		b.checkMapSays("1 · repeater at p2")
		b.press("Before")
		b.awaitText(".key", "2 never reached")
	})
	show("diff", "up new.hcl --out after; diff before after --out change", "change", func() {
		b.awaitText(".key", "2 better")
		choose("g-node-p4")
		b.press("Device")
		b.awaitText(".panel", "Delivered1 of 1")
	})
	show("risks", "risks new.hcl --out risks", "risks", func() {
		choose("cable second")
		b.awaitText(".key", "If cable second fails2 without power")
		choose("repeater")
		b.awaitText(".key", "2 without a link")
	})
}
