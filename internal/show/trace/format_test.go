package trace

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"
	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

var sampleHeader = &Header{
	Devices:  []Device{{"ap", 1, plan.None, 0}, {"meter", 2, 0, plan.None}},
	Segments: []Segment{{"a", "rempli"}, {"b", "trle"}, {"c", "basic"}},
	Traffic:  []Traffic{{"reads", "request", []int{1}}},
}

// sampleRecord differs for each n.
func sampleRecord(at time.Duration, shard, n int) Record {
	data := bytes.Repeat([]byte{byte(n)}, 1+n%20)
	if n%3 == 0 {
		return Record{At: at, Shard: shard, Frame: true, From: n % 2, Start: at / 2, Copies: n + 1, Data: data, Size: len(data)}
	}
	return Record{
		At: at, Shard: shard, From: n%3 - 2, To: []int{1, 4}, FromActor: "nli", ToActor: "master", Type: "Send", Data: data, Size: 300,
		Label:  link.Label{Application: 1, Tag: math.MaxUint64 - uint64(n)},
		Fields: []Field{{"id", int64(-n)}, {"ok", true}, {"rate", 0.5}, {"priority", "normal"}},
	}
}

func readAll(tb rapid.TB, file []byte, from, to time.Duration) (*Reader, []Record) {
	reader, err := NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		tb.Fatal(err)
	}
	var records []Record
	for r := range reader.Records(from, to) {
		kept := *r
		kept.To, kept.Fields, kept.Data = append([]int(nil), r.To...), append([]Field(nil), r.Fields...), slices.Clone(r.Data)
		records = append(records, kept)
	}
	return reader, records
}

func fileOf(blockBytes int, records []Record) []byte {
	var file bytes.Buffer
	blocks := newBlockWriter(&file, sampleHeader, blockBytes)
	for i := range records {
		blocks.add(&records[i])
	}
	_ = blocks.end()
	return file.Bytes()
}

func TestShardsInAnyOrderAreReadInOrderOfTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var clocks [3]time.Duration
		var records []Record
		for n, shard := range rapid.SliceOfN(rapid.IntRange(0, 2), 1, 80).Draw(t, "shards") {
			clocks[shard] += time.Duration(rapid.IntRange(0, 3).Draw(t, "step"))
			records = append(records, sampleRecord(clocks[shard], shard, n))
		}
		file := fileOf(rapid.IntRange(1, 1000).Draw(t, "block"), records)
		slices.SortStableFunc(records, func(a, b Record) int { return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Shard, b.Shard)) })

		from, to := time.Duration(rapid.IntRange(0, 10).Draw(t, "from")), time.Duration(rapid.IntRange(0, 60).Draw(t, "to"))
		want := slices.DeleteFunc(slices.Clone(records), func(r Record) bool { return r.At < from || r.At > to })
		reader, got := readAll(t, file, from, to)
		if len(want)+len(got) > 0 && !reflect.DeepEqual(got, want) || reader.Cut() || reader.Err() != nil {
			t.Fatalf("got %v (cut %v, %v), want %v", got, reader.Cut(), reader.Err(), want)
		}
		var sorted bytes.Buffer
		if err := Sort(&sorted, reader); err != nil || !bytes.Equal(sorted.Bytes(), fileOf(finishedBlockBytes, records)) {
			t.Fatalf("sorting (%v) depends on how the trace was written", err)
		}
	})
}

func sampleFile() ([]byte, []Record) {
	var records []Record
	for n := range 12 {
		records = append(records, sampleRecord(time.Duration(n)*time.Second, 0, n))
	}
	return fileOf(200, records), records
}

func TestEveryCutLeavesTheRecordsBeforeIt(t *testing.T) {
	file, records := sampleFile()
	header := newEncoder()
	header.header(sampleHeader)
	most := 0
	for size := range file {
		if size < header.Len() {
			if _, err := NewReader(bytes.NewReader(file), int64(size)); err == nil {
				t.Fatalf("%d bytes of a header were accepted", size)
			}
			continue
		}
		reader, got := readAll(t, file[:size], 0, math.MaxInt64)
		if !reader.Cut() || reader.Err() != nil || len(got) < most || len(got) > most+1 || len(got) > 0 && !reflect.DeepEqual(got, records[:len(got)]) {
			t.Fatalf("at %d bytes: cut %v, %v, %d records after %d", size, reader.Cut(), reader.Err(), len(got), most)
		}
		most = len(got)
	}
	if most != len(records) {
		t.Errorf("without its end mark, %d of %d records were read", most, len(records))
	}
}

func TestAnyMsgpackDecoderReadsTheStream(t *testing.T) {
	file, records := sampleFile()
	decoder, kinds := msgpack.NewDecoder(bytes.NewReader(file)), map[any]int{}
	for {
		value, err := decoder.DecodeSlice()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		kinds[value[0]]++
	}
	if kinds["remplictl trace"] != 1 || kinds[int8(1)]+kinds[int8(2)] != len(records) || kinds[int8(3)] != 1 {
		t.Errorf("the values by kind are %v", kinds)
	}
}

func TestWrongFilesAreNamedAsSuch(t *testing.T) {
	file, _ := sampleFile()
	for want, wrong := range map[string][]byte{
		"not a trace":      []byte(`{"format": 1}`),
		"format version 3": bytes.Replace(file, []byte(magic+"\x01"), []byte(magic+"\x03"), 1),
		"damaged after":    bytes.Replace(file, []byte("\xa4Send"), []byte("\x94Send"), 1),
		"follows its end":  append(slices.Clone(file), file...),
	} {
		reader, err := NewReader(bytes.NewReader(wrong), int64(len(wrong)))
		if err == nil {
			err = Sort(io.Discard, reader)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAFullDiskIsFoundBeforeTheRun(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	if _, err := Create("/dev/full", &plan.Plan{}); err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Errorf("got %v", err)
	}
}

func FuzzReader(f *testing.F) {
	file, _ := sampleFile()
	f.Add(file)
	f.Add(record(f, "rempli", 8*time.Second, 1))
	f.Fuzz(func(t *testing.T, file []byte) {
		reader, err := NewReader(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			return
		}
		all, last := reader.Records(0, math.MaxInt64), time.Duration(0)
		for r := range all {
			if r.At < last {
				t.Fatalf("%v follows %v", r.At, last)
			}
			last = r.At
		}
		_ = reader.WriteText(io.Discard, reader.Keep(all, nil))
		_ = reader.WriteJSON(io.Discard, all)
		_ = WriteRequests(io.Discard, reader.Requests(all, math.MaxInt64, nil), false)
		if chart, err := reader.NewChart(reader.Follow(all, link.Label{Application: 1}, plan.Parts{})); err == nil {
			_, _ = chart.WriteText(io.Discard), chart.WriteMermaid(io.Discard)
		}
	})
}
