package report

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"html/template"
	"io"
	"strings"
)

// File is the report's name in a results folder.
const File = "report.html"

//go:embed assets/*.js assets/*.css assets/page.html third_party
var assets embed.FS

func join(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := assets.ReadFile(name)
		if err != nil {
			panic(err)
		}
		// A browser drops carriage returns, which a Windows checkout may add, before it hashes a script.
		text.WriteString(strings.ReplaceAll(string(content), "\r", "") + "\n")
	}
	return text.String()
}

// MapScript defines the class NetworkView, which assets/view.js describes.
func MapScript() string {
	return join("assets/text.js", "assets/colours.js", "assets/labels.js", "assets/pins.js", "assets/marks.js", "assets/canvas.js", "assets/panel.js", "assets/key.js", "assets/view.js")
}

// Style is the style sheet of a page with a NetworkView.
func Style() string { return join("assets/map.css") }

type tone string

const (
	plain   tone = ""
	good    tone = "good"
	warn    tone = "warn"
	bad     tone = "bad"
	neutral tone = "neutral"
)

// onlyIf is the tone if something is so, and otherwise none.
func (t tone) onlyIf(so bool) tone {
	if so {
		return t
	}
	return plain
}

// page is what every report shows. All but the map and the charts is readable without JavaScript.
type page struct {
	Name, Verdict, Headline, About, Footer string
	Tone                                   tone
	Sweep, Findings                        bool // which kind of page it is, if not a run's
	Problems                               []string
	Answers                                []answer
	Method                                 []string // below the map: how its findings came about
	Notes                                  []string // what the figures rest on
	Reach                                  bool     // there is a chart of SNR
	Tiles                                  []tile
	Lead, Tables                           []table // above the map, and below it
}

type tile struct {
	Title, Value, Note string
	Tone               tone
}

type table struct {
	Title, Note string
	Header      []string
	TextColumns int  // the first so many are set to the left
	Prose       bool // it has sentences, for which a phone has no room beside other columns
	Rows        [][]cell
}

type cell struct {
	Text   string
	Label  string // a grid file's name for the device
	Tone   tone
	Device bool // a click selects it on the map
}

func cells(texts ...string) []cell {
	row := make([]cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	return row
}

// write renders the page, whose script ends by handing data to the function named start.
func (p *page) write(w io.Writer, data any, start string, scripts ...string) error {
	layout, err := template.New(File).Parse(join("assets/page.html"))
	if err != nil {
		return err
	}
	packed, err := pack(data)
	if err != nil {
		return err
	}
	script := "/*\n" + join("third_party/uplot/LICENSE") + "*/\n" + join("third_party/uplot/uPlot.iife.min.js") +
		MapScript() + join("assets/charts.js") + join(scripts...) + "pageData().then(" + start + ");\n"
	hash := sha256.Sum256([]byte(script))
	return layout.Execute(w, struct {
		*page
		Style      template.CSS
		Script     template.JS
		ScriptHash string
		Data       template.HTMLAttr
	}{
		p, template.CSS(join("third_party/uplot/uPlot.min.css", "assets/map.css", "assets/report.css")),
		template.JS(script), base64.StdEncoding.EncodeToString(hash[:]), template.HTMLAttr(`data-gzip="` + packed + `"`),
	})
}

// pack keeps the file small, and users' text away from the HTML parser.
func pack(data any) (string, error) {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	if err := errors.Join(json.NewEncoder(zipper).Encode(data), zipper.Close()); err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(packed.Bytes()), nil
}
