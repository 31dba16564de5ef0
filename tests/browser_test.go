package tests

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const scriptName = `</script><script>document.title='owned'</script><img src=x>`

// The bridge is off from minute 4 to minute 7 of 10.
var outageTopology = `
variable "meters" { default = 4 }
variable "note" { default = "" }
simulation { duration = "10m" }
segment "mv" {}
segment "<b>lv" {}
access_point "ap" { segment = "mv" }
bridge "bridge" {
  upstream   = "mv"
  downstream = "<b>lv"
}
node "meter" {
  count   = var.meters
  segment = "<b>lv"
}
node "` + scriptName + `" { segment = "<b>lv" }
traffic "request" "<i>reads" {
  to    = ["meter-*", "<*"]
  start = "1m"
  every = "1m"
}
fault "power_off" "outage" {
  target   = "bridge"
  at       = "4m"
  duration = "3m"
}
fault "crash" "bug" {
  target = "meter-2/qm"
  at     = "9m"
}
`

const circuitTopology = `
simulation { duration = "1m" }
segment "lv" {
  medium "circuit" {
    fitted {
      links    = 9
      error_db = 3
      seed     = 1
      measured = [["ap", "meter-1", 31.5]]
    }
  }
}
access_point "ap" {}
node "meter" { count = 6 }
`

// More devices than a map draws one by one.
const crowdTopology = `
simulation { duration = "100ms" }
segment "lv" { count = 200 }
access_point "ap" {
  count   = 200
  segment = "lv-${count.index}"
}
node "meter" {
  count   = 20000
  segment = "lv-${count.index % 200}"
}
`

// resultsOf runs a command on a topology, and returns the results folder.
func resultsOf(t *testing.T, command, topology string, options ...string) string {
	t.Helper()
	file, out := filepath.Join(t.TempDir(), "topo.hcl"), filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(file, []byte(topology), 0o666); err != nil {
		t.Fatal(err)
	}
	if text, err := exec.Command(remplictlBinary(t), append([]string{command, file, "--out", out}, options...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	return out
}

// openReport loads a report, and checks at the end of the test that it asked for nothing else.
func (b *browser) openReport(t *testing.T, folder string) {
	t.Helper()
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(folder, "report.html"))}).String()
	b.do(chromedp.Navigate(address))
	b.await(`document.body.classList.contains("ready")`)
	t.Cleanup(func() {
		if requests := b.takeRequests(); len(requests) != 1 || requests[0] != address {
			t.Errorf("the page asked for %q", requests)
		}
	})
}

func (b *browser) awaitText(selector, text string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`document.querySelector(%q)?.textContent.includes(%q)`, selector, text))
}

// clickAt clicks within an element, at shares of its width and height.
func (b *browser) clickAt(selector string, x, y float64) {
	b.t.Helper()
	box := evaluate[struct{ X, Y, Width, Height float64 }](b, fmt.Sprintf(`document.querySelector(%q).getBoundingClientRect().toJSON()`, selector))
	b.do(chromedp.MouseClickXY(box.X+x*box.Width, box.Y+y*box.Height))
}

// mapImage is the map once it has been drawn.
func (b *browser) mapImage() string {
	b.t.Helper()
	return evaluate[string](b, `new Promise((done) => requestAnimationFrame(() => done(document.querySelector(".surface canvas").toDataURL())))`)
}

func TestReportInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	b := newBrowser(t)
	b.watchLayout()
	t.Run("run", func(t *testing.T) {
		b.t = t
		b.openReport(t, resultsOf(t, "up", outageTopology))
		b.awaitText(".verdict", "6 of 6 devices logged in")
		b.await(`document.querySelectorAll(".uplot canvas").length === 3`)
		selectDevices(b)
		moveSlider(b)
		b.checkNamesAreText()
		b.checkLayout()
	})
	t.Run("circuit", func(t *testing.T) {
		b.t = t
		b.openReport(t, resultsOf(t, "up", circuitTopology))
		b.awaitText(".assumed", "is fitted to 9 measured links")
		b.awaitText("#reach .u-legend", "measured down")
		for colour, key := range map[string]string{"Margin": "up to 10 short", "Relayed": "best chain", "Phase": "L3"} {
			evaluate[string](b, `location.hash = "device=meter-1&colour=`+colour+`"`)
			b.awaitText(".key", key)
		}
		b.awaitText(".panel", "measured 31.5 dB")
		b.checkLayout()
	})
	t.Run("summarised", func(t *testing.T) {
		b.t = t
		b.openReport(t, resultsOf(t, "up", crowdTopology))
		b.awaitText(".key", "Most hops")
		b.do(chromedp.SendKeys(chromedp.CSS(".search input"), "ap-7"+kb.Enter))
		b.awaitText(".panel", "The 100 devices behind it")
	})
	t.Run("sweep", func(t *testing.T) {
		b.t = t
		b.openReport(t, resultsOf(t, "sweep", outageTopology, "--var", "meters=3,5", "--var", "note=a,"+scriptName, "--seeds", "2"))
		b.awaitText(".verdict", "8 of 8 runs passed")
		b.awaitText(".u-legend", "note="+scriptName)
		b.do(chromedp.SendKeys(chromedp.CSS("#along select"), kb.ArrowDown))
		b.awaitText(".u-legend", "meters=5")
		b.checkNamesAreText()
		b.checkLayout()
	})
	t.Run("cramped", func(t *testing.T) {
		b.t = t
		b.openReport(t, resultsOf(t, "up", crampedTopology))
		b.checkLayout()
	})
	t.Run("cramped sweep", func(t *testing.T) {
		b.t = t
		b.openReport(t, resultsOf(t, "sweep", crampedTopology, "--var", "choice=the-first-long-value,the-second-long-value,athirdthatcannotbreak,4,fifth,the sixth"))
		b.checkLayout()
	})
	checkStudies(t, b)
	b.t = t
}

func (b *browser) checkNamesAreText() {
	b.t.Helper()
	if evaluate[bool](b, `document.title === "owned" || document.querySelectorAll("script, img, td b, td i").length !== 1`) {
		b.t.Error("a name became markup")
	}
}

func selectDevices(b *browser) {
	b.do(chromedp.SendKeys(chromedp.CSS(".search input"), "meter-2"+kb.Enter))
	b.awaitText(".panel h3", "meter-2")
	b.awaitText(".tree .restarted", "qm1 restart")

	// The rightmost ink on the map belongs to the last device of the street.
	b.mapImage()
	last := evaluate[[2]float64](b, `(() => {
		const canvas = document.querySelector(".surface canvas");
		const {data, width, height} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		for (let x = width - 1; x >= 0; x--) for (let y = 0; y < height; y++) {
			const [red, , blue, alpha] = data.subarray(4 * (y * width + x));
			if (alpha === 255 && blue > red + 90) return [(x - 4) / width, y / height];
		}
	})()`)
	b.clickAt(".surface canvas", last[0], last[1])
	b.awaitText(".panel h3", scriptName)
	b.awaitText(".panel", "node on <b>lv")

	evaluate[any](b, `[...document.querySelectorAll("button.device")].find((b) => b.textContent === "meter-1").click() ?? null`)
	b.awaitText(".panel h3", "meter-1")
}

func moveSlider(b *browser) {
	end := b.mapImage()
	b.do(chromedp.SendKeys(chromedp.CSS("#time"), kb.Home))
	b.awaitText(".key", "6 not logged in yet")
	b.clickAt("#time", 0.55, 0.5)
	b.awaitText(".player output", "0:05:")
	b.awaitText(".key", "1 off")
	b.awaitText(".panel .pill", "logged out")
	if b.mapImage() == end {
		b.t.Error("the map does not show the outage")
	}
	b.clickAt("#time", 0.3, 0.5)
	b.awaitText(".panel .pill", "logged in")
	if key := evaluate[string](b, `document.querySelector(".key").textContent`); strings.Contains(key, "off") {
		b.t.Errorf("before the outage, the key says %q", key)
	}
	b.clickAt(`button[title="Next event"]`, 0.5, 0.5)
	b.awaitText(".player output", "0:04:00.0")
	b.do(chromedp.SendKeys(chromedp.CSS("#time"), kb.End))
	b.awaitText(".player output", "0:10:00.0")
	if b.mapImage() != end {
		b.t.Error("the map at the end differs after going back and forth")
	}
	b.clickAt(".toolbar .choice button:nth-child(2)", 0.5, 0.5)
	b.awaitText(".key", "Delivered")
	if b.mapImage() == end {
		b.t.Error("the map is still coloured by hops")
	}
}
