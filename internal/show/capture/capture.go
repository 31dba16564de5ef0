package capture

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/remplictl/rempli/docs/wireshark"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/medium"
)

// Folder is where the captures go within a results folder.
const Folder = "pcap"

// maxPendingBytes is how much all segments together hold before it is written.
const maxPendingBytes = 16 << 20

// privateLinkType is the last of those for private use, which begin at 147.
const privateLinkType = 162

// Files is the captures of one run. Any number of goroutines may use it.
type Files struct {
	plan  *plan.Plan
	paths []string // by segment

	mutex        sync.Mutex
	encoder      *pcapgo.NgWriter // serves all files, since a packet block does not depend on its file
	target       appender
	pending      [][]byte // by segment
	pendingBytes int
	err          error
}

type appender struct{ bytes []byte }

func (a *appender) Write(p []byte) (int, error) {
	a.bytes = append(a.bytes, p...)
	return len(p), nil
}

// Create starts a capture for each segment in folder, and puts the dissector beside them.
func Create(folder string, p *plan.Plan) (*Files, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, output.WriteError(folder, err)
	}
	dissector := filepath.Join(folder, "rempli.lua")
	if err := os.WriteFile(dissector, []byte(wireshark.Dissector), 0o666); err != nil {
		return nil, output.WriteError(dissector, err)
	}
	f := &Files{plan: p, pending: make([][]byte, len(p.Segments))}
	for i, name := range fileNames(p.Segments) {
		f.paths = append(f.paths, filepath.Join(folder, name))
		if err := f.start(i); err != nil {
			return nil, output.WriteError(f.paths[i], err)
		}
	}
	return f, nil
}

// fileNames differ even where the file system ignores letter case.
func fileNames(segments []plan.Segment) []string {
	names, taken := make([]string, len(segments)), map[string]bool{}
	for i := range segments {
		name := output.FileName(segments[i].Name)
		if taken[strings.ToLower(name)] {
			name = fmt.Sprintf("%s.%d", name, i)
		}
		names[i], taken[strings.ToLower(name)] = name+".pcapng", true
	}
	return names
}

func (f *Files) start(index int) (err error) {
	segment := &f.plan.Segments[index]
	linkType := layers.LinkType(cmp.Or(segment.Description().LinkType, privateLinkType))
	f.target.bytes = nil
	f.encoder, err = pcapgo.NewNgWriterInterface(&f.target,
		pcapgo.NgInterface{Name: segment.Name, Description: string(segment.Protocol), LinkType: linkType},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "remplictl"}})
	if err != nil {
		return err
	}
	return errors.Join(f.encoder.Flush(), os.WriteFile(f.paths[index], f.target.bytes, 0o666))
}

// Attach captures a segment's frames, after any capture that it already has.
func (f *Files) Attach(segment *medium.Segment) {
	earlier := segment.Capture
	segment.Capture = func(start time.Duration, sender, copies int, frame []byte) {
		if earlier != nil {
			earlier(start, sender, copies, frame)
		}
		comment := segment.Stations[sender].Name
		if copies > 1 {
			comment = fmt.Sprintf("%s and %d more", comment, copies-1)
		}
		f.add(int(segment.Home), start, comment, frame)
	}
}

func (f *Files) add(segment int, start time.Duration, comment string, frame []byte) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.err != nil {
		return
	}
	info := gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(start)), CaptureLength: len(frame), Length: len(frame)}
	f.target.bytes = f.pending[segment]
	f.err = errors.Join(f.encoder.WritePacketWithOptions(info, frame, pcapgo.NgPacketOptions{Comments: []string{comment}}), f.encoder.Flush())
	f.pendingBytes += len(f.target.bytes) - len(f.pending[segment])
	f.pending[segment] = f.target.bytes
	if f.pendingBytes > maxPendingBytes {
		f.flush()
	}
}

// Flush writes what is pending, and returns the first error that there has
// been. After an error nothing more is captured.
func (f *Files) Flush() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.flush()
	return f.err
}

func (f *Files) flush() {
	for i, blocks := range f.pending {
		if len(blocks) > 0 && f.err == nil {
			if err := appendTo(f.paths[i], blocks); err != nil {
				f.err = output.WriteError(f.paths[i], err)
			}
		}
	}
	clear(f.pending)
	f.pendingBytes = 0
}

func appendTo(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}
