package tests

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/result"
)

const dissectorTopology = `
variable "protocol" {}
simulation { duration = "8m" }
segment "lv" {
  protocol = var.protocol
  medium "ring" {
    reach = 2
    per   = 0.05
    open  = true
  }
}
access_point "ap" { segment = "lv" }
node "meter" {
  count   = 3
  segment = "lv"
  serial  = 70000 + count.index
}
traffic "request" "reads" {
  to            = "meter-2"
  size          = 21
  response_size = 777
  start         = "4m"
}
traffic "multicast" "tariff" {
  to    = "meter-*"
  size  = 33
  start = "5m"
}
traffic "multicast" "table" {
  size   = 600
  start  = "7m"
  repair = true
}
traffic "request" "again" {
  to    = "meter-2"
  size  = 22
  start = "6m30s"
}
traffic "alarm" "alarms" {
  from  = "meter-1"
  size  = 9
  start = "6m"
}
`

func TestDissectorReadsEveryFrame(t *testing.T) {
	if testing.Short() {
		t.Skip("starts tshark")
	}
	tshark := findProgram(t, "tshark")
	for protocol, prefix := range map[string]string{"rempli": "rempli", "basic": "rempli_basic", "plcnb-interrogation": "plcnb", "plcnb-contention": "plcnb"} {
		t.Run(protocol, func(t *testing.T) {
			folder := resultsOf(t, "up", dissectorTopology, "--pcap", "--var", "protocol="+protocol)
			arguments := []string{"-X", "lua_script:" + filepath.Join(folder, "pcap", "rempli.lua"), "-r", filepath.Join(folder, "pcap", "lv.pcapng"), "-T", "fields"}
			for _, field := range []string{
				"frame.time_epoch", prefix + ".checksum_ok", "rempli_tl.malformed", "_ws.lua.error", "_ws.malformed",
				"rempli_tl.type", "rempli_tl.length", "rempli_tl.device",
			} {
				arguments = append(arguments, "-e", field)
			}
			var stderr bytes.Buffer
			command := exec.Command(tshark, arguments...)
			command.Stderr = &stderr
			text, err := command.Output()
			if err != nil {
				t.Fatalf("%v: %s", err, &stderr)
			}
			checkDissection(t, folder, strings.Split(strings.TrimSuffix(string(text), "\n"), "\n"))
		})
	}
}

func checkDissection(t *testing.T, folder string, lines []string) {
	t.Helper()
	var r result.Result
	text, _ := os.ReadFile(filepath.Join(folder, "result.json"))
	if err := json.Unmarshal(text, &r); err != nil || int64(len(lines)) != r.Segments["lv"].Frames {
		t.Fatalf("tshark read %d frames of %+v (%v)", len(lines), r.Segments["lv"], err)
	}
	var pdus []string
	var lastS float64
	for _, line := range lines {
		fields := strings.Split(line, "\t")
		atS, _ := strconv.ParseFloat(fields[0], 64)
		sound := strings.NewReplacer("True", "", "1", "", ",", "").Replace(fields[1]) == "" && fields[1] != ""
		if atS < lastS || atS > r.SimulatedS || !sound || strings.Join(fields[2:5], "") != "" {
			t.Fatalf("after %v s: %q", lastS, fields)
		}
		if lastS = atS; fields[5] != "" {
			pdus = append(pdus, strconv.Itoa(int(atS/60))+"m "+strings.Join(fields[5:], " "))
		}
	}
	// The minute, type, length and device of the request, its response, the multicast, the alarm,
	// a request that follows a Done in its frame, and the multicast that is repaired.
	for _, want := range []string{"4m 0 21 70002", "4m 4 777 ", "5m 2 33 ", "6m 3 9 70001", "6m 0 22 70002", "7m 2 600 "} {
		if !slices.Contains(pdus, want) {
			t.Errorf("%q is not among %q", want, slices.Compact(pdus))
		}
	}
}

// The capture was written by release 5b7d80f, with link type 149.
func TestDissectorReadsTheReleasesPLCNB(t *testing.T) {
	if testing.Short() {
		t.Skip("starts tshark")
	}
	text, err := exec.Command(findProgram(t, "tshark"), "-X", "lua_script:../docs/wireshark/rempli.lua",
		"-r", "testdata/plcnb_5b7d80f.pcapng", "-T", "fields", "-e", "plcnb.checksum_ok").Output()
	if verdicts := strings.Fields(string(text)); err != nil || len(verdicts) < 10 || len(verdicts) != bytes.Count(text, []byte("\n")) ||
		slices.ContainsFunc(verdicts, func(ok string) bool { return strings.Trim(strings.ReplaceAll(ok, "True", "1"), "1,") != "" }) {
		t.Errorf("%v; the checksums of the frames: %q", err, text)
	}
}
