package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

func TestOneWayNeighboursDoNotKeepAMeterOut(t *testing.T) {
	for _, protocol := range []string{"rempli", "basic", contentionMAC, interrogationMAC} {
		for _, near := range []string{"8", "50"} {
			if testing.Short() && (near != "8" || protocol == "rempli") {
				continue
			}
			r := runOnProtocol(t, "testdata/stress/asymmetric.hcl", protocol, rempli.Var("near", near))
			if reads, joinedS := r.Traffic["reads"], r.Devices["far"].FirstLoginS; reads.Delivered != 66 || joinedS > 3600 {
				t.Errorf("%s, %s neighbours: joined after %.0f s, %d reads delivered", protocol, near, joinedS, reads.Delivered)
			}
		}
	}
}

func TestACleanChainDeliversEverything(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates hours")
	}
	for _, protocol := range []string{contentionMAC, interrogationMAC} {
		for _, meters := range []string{"10", "12"} {
			r := runOnProtocol(t, "testdata/stress/chain.hcl", protocol, rempli.Var("meters", meters))
			for name, traffic := range r.Traffic {
				if traffic.Offered < 120 || traffic.Delivered != traffic.Offered || traffic.LatencyS.Mean > 60 {
					t.Errorf("%s, %s meters, %s: %d of %d, after %.0f s", protocol, meters, name, traffic.Delivered, traffic.Offered, traffic.LatencyS.Mean)
				}
			}
		}
	}
}

func TestNothingPassesARelayWithoutPower(t *testing.T) {
	for _, protocol := range []string{"rempli", "basic", contentionMAC, interrogationMAC, "trle"} {
		r := runOnProtocol(t, "testdata/stress/dead_relay.hcl", protocol)
		if reads := r.Traffic["reads"]; reads.Offered == 0 || reads.Delivered > 0 || r.Devices["far"].Logins > 0 {
			t.Errorf("%s: %d of %d reads delivered", protocol, reads.Delivered, reads.Offered)
		}
	}
}

func TestDissectorReadsSeeksAndEchoes(t *testing.T) {
	if testing.Short() {
		t.Skip("starts tshark")
	}
	tshark := findProgram(t, "tshark")
	topology, err := os.ReadFile("testdata/stress/asymmetric.hcl")
	if err != nil {
		t.Fatal(err)
	}
	pcap := filepath.Join(resultsOf(t, "up", string(topology), "--pcap", "--duration", "10m", "--var", "near=8", "--var", "protocol="+contentionMAC), "pcap")
	text, err := exec.Command(tshark, "-X", "lua_script:"+filepath.Join(pcap, "rempli.lua"), "-r", filepath.Join(pcap, "lv.pcapng"),
		"-Y", "plcnb.kind == 11 || plcnb.echo", "-T", "fields", "-e", "plcnb.from", "-e", "plcnb.echo", "-e", "_ws.malformed", "-e", "rempli_tl.type").Output()
	if err != nil {
		t.Fatal(err)
	}
	// "far" has the serial number 11 and "relay" 10.
	lines := slices.Compact(slices.Sorted(strings.Lines(string(text))))
	if want := []string{"10\t11\t\t\n", "11\t\t\t\n"}; !slices.Equal(lines, want) {
		t.Errorf("got %q, want %q", lines, want)
	}
}
