package tests

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
)

// picture follows a recipe such as <!-- picture: before/report.html #network -->, which names a page and a part of it.
// Without -pictures it only checks that the commands have written the page.
func (r *reader) picture(address, selector, file string) {
	address = shiftPorts(address, firstManualPort, r.portShift)
	if !strings.HasPrefix(address, "http://") {
		page, _, _ := strings.Cut(address, "#")
		_, err := os.Stat(filepath.Join(r.folder, page))
		r.must(err)
		address = "file://" + filepath.ToSlash(r.folder) + "/" + address
	}
	if !*retakePictures {
		return
	}
	b := newBrowser(r.T)
	b.do(chromedp.EmulateViewport(1100, 760), chromedp.Navigate(address))
	b.await(fmt.Sprintf(`document.querySelector(%q)?.querySelector("canvas")`, selector))
	time.Sleep(2 * time.Second) // a live page draws its state once that has arrived
	shot, err := chromedp.Run(b.ctx, chromedp.Screenshot(chromedp.CSS(selector)))
	r.must(err)
	b.do(chromedp.Navigate("about:blank")) // or it would outlast a live network
	full, err := png.Decode(bytes.NewReader(shot))
	r.must(err)
	var small bytes.Buffer
	r.must((&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&small, inCommonestColours(full)))
	r.must(os.WriteFile(file, small.Bytes(), 0o666))
}

// inCommonestColours keeps 256 colours, which makes the file a third of the size.
func inCommonestColours(full image.Image) image.Image {
	type tally struct {
		first  color.Color
		pixels int
	}
	box, alike := full.Bounds(), map[[3]uint32]tally{}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			red, green, blue, _ := full.At(x, y).RGBA()
			key := [3]uint32{red >> 11, green >> 11, blue >> 11}
			alike[key] = tally{cmp.Or(alike[key].first, full.At(x, y)), alike[key].pixels + 1}
		}
	}
	palette := color.Palette{color.White}
	for _, group := range slices.SortedFunc(maps.Values(alike), func(a, b tally) int { return b.pixels - a.pixels }) {
		if len(palette) < 256 {
			palette = append(palette, group.first)
		}
	}
	small := image.NewPaletted(box, palette)
	draw.Draw(small, box, full, box.Min, draw.Src)
	return small
}
