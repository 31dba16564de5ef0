package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
)

// press clicks the button with that text, with the mouse.
func (b *browser) press(text string) {
	b.t.Helper()
	find := fmt.Sprintf(`[...document.querySelectorAll("button")].find((b) => b.textContent === %q && !b.disabled)`, text)
	b.await(find)
	evaluate[bool](b, `document.getElementById("pressed")?.removeAttribute("id"), `+find+`.id = "pressed", pressed.scrollIntoView({block: "center"}), true`)
	b.clickAt("#pressed", 0.5, 0.5)
}

// clickDevice finds a device on the map as a person would, by its tooltip.
func (b *browser) clickDevice(name string) {
	b.t.Helper()
	b.mapImage()
	at := evaluate[[2]float64](b, fmt.Sprintf(`(() => {
		const canvas = document.querySelector(".surface canvas"), tip = document.querySelector(".tip");
		canvas.scrollIntoView({block: "center"});
		const box = canvas.getBoundingClientRect(), hits = [];
		for (let x = 0; x < box.width; x += 10) for (let y = 0; y < box.height; y += 10) {
			canvas.dispatchEvent(new PointerEvent("pointermove", {clientX: box.x + x, clientY: box.y + y}));
			if (!tip.hidden && tip.firstChild.textContent === %q) hits.push([x / box.width, y / box.height]);
		}
		return hits[hits.length >> 1];
	})()`, name))
	b.clickAt(".surface canvas", at[0], at[1])
	b.awaitText(".panel h3", name)
}

func TestLivePageInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	b := newBrowser(t)
	b.watchLayout()
	file := filepath.Join(t.TempDir(), "topo.hcl")
	if err := os.WriteFile(file, []byte(outageTopology), 0o666); err != nil {
		t.Fatal(err)
	}
	n := startLive(t, "a token", file)
	n.ctl("step", "10m") // past the topology's own faults
	b.do(chromedp.Navigate("http://" + n.status().Address + "/#token=a%20token"))
	b.awaitText("#tiles", "Reachable6 of 6")
	b.awaitText("#pace", "PAUSED")
	b.await(`location.hash === ""`)

	b.clickDevice(scriptName)
	b.press("Crash")
	b.awaitText("#faults", "live-1 crash of "+scriptName+"/slave")
	b.press("60×")
	b.press("Resume")
	b.awaitText(".tree .restarted", "slave1 restart")

	b.clickDevice("bridge")
	b.press("Cut power")
	b.awaitText(".panel .pill", "off")
	b.awaitText("#tiles", "Reachable0 of 6")
	b.awaitText(".key", "5 logged out")
	b.press("Send a request")
	b.awaitText(".extra", "Failed (")

	b.press("Restore power")
	b.awaitText("#tiles", "Reachable6 of 6")
	b.awaitText(".panel .pill", "logged in")
	b.await(`/live-2 power_off of bridge.*6 devices affected.*recovered after/.test(document.querySelector("#faults li").textContent)`)
	b.press("Send a request")
	b.awaitText(".extra", "Answered after")
	b.checkNamesAreText()
	b.checkLayout()

	b.do(chromedp.Navigate("about:blank"))
	n.endAndReplay()
}
