package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/pcapgo"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

func segmentOn(protocol, name string) plan.Segment {
	segment := plan.DefaultSegment(plan.Parts{}.Protocol(protocol))
	segment.Name = name
	return *segment
}

func TestManySegmentsKeepTheirOwnFramesInBoundedMemory(t *testing.T) {
	const segments, rounds = 1500, 8
	p := &plan.Plan{}
	for i := range segments {
		p.Segments = append(p.Segments, segmentOn("trle", fmt.Sprint("lv-", i)))
	}
	folder := t.TempDir()
	files, err := Create(folder, p)
	if err != nil {
		t.Fatal(err)
	}
	frame := func(segment, round int) []byte { return bytes.Repeat(fmt.Appendf(nil, "%5d%2d", segment, round), 250) }
	for round := range rounds {
		for i := range segments {
			segment := &medium.Segment{Home: kernel.ShardID(i), Stations: []medium.Station{{Name: "ap"}}}
			files.Attach(segment)
			segment.Capture(time.Duration(round)*time.Hour+1, 0, 1, frame(i, round))
			if files.pendingBytes > maxPendingBytes {
				t.Fatalf("%d bytes are pending", files.pendingBytes)
			}
		}
	}
	if err := files.Flush(); err != nil {
		t.Fatal(err)
	}
	for i := 0; i < segments; i += 149 {
		content, _ := os.ReadFile(filepath.Join(folder, fmt.Sprintf("lv-%d.pcapng", i)))
		reader, err := pcapgo.NewNgReader(bytes.NewReader(content), pcapgo.NgReaderOptions{})
		if err != nil || reader.LinkType() != 195 {
			t.Fatal(err, reader)
		}
		for round := range rounds {
			data, info, err := reader.ReadPacketData()
			if err != nil || !bytes.Equal(data, frame(i, round)) || info.Timestamp.UnixNano() != int64(round)*3600e9+1 {
				t.Fatalf("segment %d, frame %d: %v at %v: %.14s", i, round, err, info.Timestamp, data)
			}
		}
		if _, _, err := reader.ReadPacketData(); !errors.Is(err, io.EOF) {
			t.Errorf("segment %d goes on: %v", i, err)
		}
	}
}

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	got := fileNames([]plan.Segment{{Name: "lv"}, {Name: "LV"}, {Name: "../a/b"}, {Name: "..:a b"}, {Name: "LV.1"}})
	if want := []string{"lv.pcapng", "LV.1.pcapng", "___a_b.pcapng", "___a_b.3.pcapng", "LV_1.pcapng"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAFullDiskIsReportedFromThenOn(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	files, err := Create(t.TempDir(), &plan.Plan{Segments: []plan.Segment{segmentOn("rempli", "lv")}})
	if err != nil {
		t.Fatal(err)
	}
	files.paths[0] = "/dev/full"
	files.add(0, 0, "ap", []byte{1})
	for range 2 {
		if err := files.Flush(); err == nil || !strings.Contains(err.Error(), "the disk is full") {
			t.Errorf("got %v", err)
		}
	}
}
