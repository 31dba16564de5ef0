package tests

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

func TestTRLEChainReachesSevenTiersAndNoFarther(t *testing.T) {
	r := runScenarioFile(t, "trle_chain")
	if expectAllDelivered(t, r, "reads", 5); r.Segments["pan"].Depth != 7 {
		t.Errorf("the depth is %d", r.Segments["pan"].Depth)
	}
	for name, d := range r.Devices {
		if duty := d.Gauges["duty_cycle"] + d.Gauges["coordinator_duty_cycle"]; duty <= 0 || duty > 0.03 {
			t.Errorf("the radio of %s is on for %v of the time", name, duty)
		}
	}
	r = runScenarioFile(t, "trle_chain", rempli.Var("repeaters", "8"))
	if note := r.Devices["repeater-7"].Note; r.Traffic["reads"].Delivered != 0 || !strings.Contains(note, "seven tiers") {
		t.Errorf("with 8 repeaters, %d reads were delivered; the last one says %q", r.Traffic["reads"].Delivered, note)
	}
}

func TestTRLERecoversFromTheFailoverScenario(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates hours")
	}
	run := func(threads int) *rempli.Result {
		return runScenarioFile(t, "failover", rempli.Var("protocol", "trle"), rempli.Var("bridges", "1"), rempli.Threads(threads))
	}
	r := run(1)
	expectAllDelivered(t, r, "late", 20)
	for name, traffic := range r.Traffic {
		if traffic.Pending+traffic.Duplicates+traffic.Corrupted != 0 {
			t.Errorf("%s: %+v", name, traffic)
		}
	}
	if run(4).Fingerprint != r.Fingerprint {
		t.Error("the run depends on the number of threads")
	}
	if _, err := rempli.Load("testdata/scenarios/failover.hcl", rempli.Var("protocol", "trle")); err == nil || !strings.Contains(err.Error(), "allows one") {
		t.Errorf("two PAN coordinators: %v", err)
	}
}

// The bridge is an endpoint of one PAN from another shard, and the coordinator of a second.
func TestABridgeJoinsTwoPANs(t *testing.T) {
	const source = `
simulation { duration = "2h" }
segment "trunk" {
  protocol = "trle"
  medium "links" {
    per = 0.05
    link { path = ["ap", "mast", "bridge"] }
  }
}
segment "yard" { protocol = "trle" }
access_point "ap" { segment = "trunk" }
repeater "mast" { segment = "trunk" }
bridge "bridge" {
  upstream   = "trunk"
  downstream = "yard"
}
node "meter" {
  count   = 3
  segment = "yard"
}
traffic "request" "reads" {
  to            = "meter-*"
  response_size = 300
  start         = "30m"
  every         = "20m"
  count         = 3
}`
	r := runSource(t, source, rempli.Threads(1))
	if expectAllDelivered(t, r, "reads", 9); runSource(t, source, rempli.Threads(2)).Fingerprint != r.Fingerprint {
		t.Error("the run depends on the number of threads")
	}
}

// Between them the runs have every kind of frame, with and without TRLE.
func TestTsharkReadsTRLECaptures(t *testing.T) {
	if testing.Short() {
		t.Skip("starts tshark")
	}
	tshark, seen := findProgram(t, "tshark"), map[string]bool{}
	for _, run := range [][]string{
		{"../topologies/examples/trle.hcl", "--var", "acknowledgement=end_to_end"},
		{"../topologies/examples/trle.hcl", "--var", "acknowledgement=group"},
		{"testdata/trle_plain.hcl"},
	} {
		folder := filepath.Join(t.TempDir(), "results")
		if out, err := exec.Command(remplictlBinary(t), append([]string{"up", "--pcap", "--out", folder}, run...)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", run, err, out)
		}
		command := exec.Command(tshark, "-n", "-r", filepath.Join(folder, "pcap", "pan.pcapng"), "-T", "fields")
		for _, field := range []string{"frame.protocols", "wpan.fcs_ok", "_ws.malformed", "wpan.version", "wpan.frame_type", "wpan.cmd", "wpan.header_ie.id"} {
			command.Args = append(command.Args, "-e", field)
		}
		out, err := command.Output()
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(out)) {
			f := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
			if strings.TrimSuffix(f[0], ":data") != "wpan" || f[1] != "1" && f[1] != "True" || f[2] != "" {
				t.Fatalf("%v: tshark gives %q", run, line)
			}
			seen["version "+f[3]+" type "+f[4]], seen["command "+f[5]] = true, true
			for id := range strings.SplitSeq(f[6], ",") {
				seen["element "+id] = true
			}
		}
	}
	for kind, values := range map[string]string{
		"version 1 type ": "0x0000 0x0001 0x0002 0x0003", "version 2 type ": "0x0000 0x0001 0x0002 0x0003",
		"command ": "0x01 0x02 0x0a 0x0b 0x0c 0x0d", "element ": "0x0026 0x0070 0x0071 0x0072",
	} {
		for value := range strings.FieldsSeq(values) {
			if !seen[kind+value] {
				t.Errorf("tshark saw no %s%s", kind, value)
			}
		}
	}
}

func BenchmarkTRLEFailover(b *testing.B) {
	for b.Loop() {
		network, err := rempli.Load("testdata/scenarios/failover.hcl", rempli.Var("protocol", "trle"), rempli.Var("bridges", "1"))
		if err == nil {
			_, err = network.Run(b.Context())
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
