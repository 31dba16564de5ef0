package output

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// Progress is a bar that shows only on a terminal. Any goroutine may use it.
type Progress struct {
	terminal io.Writer // or nil
	label    string
	began    time.Time

	mutex sync.Mutex
	drawn time.Time
	shown bool
}

// NewProgress draws on w if that is a terminal.
func NewProgress(w io.Writer, label string) *Progress {
	p := &Progress{label: label, began: time.Now(), drawn: time.Now()}
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		p.terminal = w
	}
	return p
}

const eraseLine = "\r\x1b[K"

// Update takes the share that is done, from 0 to 1.
func (p *Progress) Update(done float64) {
	const width, between = 30, 150 * time.Millisecond
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.terminal == nil || time.Since(p.drawn) < between || !(done >= 0 && done <= 1) {
		return
	}
	p.drawn, p.shown = time.Now(), true
	filled := int(done * width)
	line := fmt.Sprintf("%s [%s%s] %3.0f%%", p.label, strings.Repeat("#", filled), strings.Repeat(".", width-filled), done*100)
	if done > 0.02 {
		line += ", about " + Seconds(float64(1+int(time.Since(p.began).Seconds()*(1-done)/done))) + " left"
	}
	fmt.Fprint(p.terminal, eraseLine+line)
}

// Step is Update for work that comes in steps of unknown number. Once a step is done, the clock starts again.
func (p *Progress) Step(done float64) {
	p.Update(done)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if done >= 1 {
		p.began = time.Now()
	}
}

// Clear removes the bar until the next update.
func (p *Progress) Clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.shown {
		fmt.Fprint(p.terminal, eraseLine)
		p.shown = false
	}
}
