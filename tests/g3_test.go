package tests

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

func TestG3StreetFormsAgainAfterABlackout(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates hours of a street")
	}
	for _, band := range []string{"cenelec-a", "fcc"} {
		r := runScenarioFile(t, "g3_street", rempli.Var("band", band))
		expectAllDelivered(t, r, "before", 120)
		expectAllDelivered(t, r, "after", 120)
		if lv := r.Segments["lv"]; lv.LoggedIn != 120 || lv.Depth < 6 || lv.Counters["joins"] < 240 {
			t.Errorf("%s: %d logged in, %d hops deep, after %d joins", band, lv.LoggedIn, lv.Depth, lv.Counters["joins"])
		}
	}
}

func TestG3RecoversFromTheFailoverScenario(t *testing.T) {
	expectAllDelivered(t, runScenarioFile(t, "failover", rempli.Var("protocol", "g3"), rempli.Var("bridges", "1")), "late", 20)
}

func TestG3CarriesALargeFileOverOneHop(t *testing.T) {
	const source = `
variable "band" {}
simulation { duration = "10m" }
segment "lv" {
  protocol = "g3"
  g3 { band = var.band }
}
access_point "ap" {}
node "meter" {}
traffic "request" "file" {
  response_size = 200000
  start         = "2m"
}`
	for band, least := range map[string]float64{"cenelec-a": 10e3, "fcc": 35e3} {
		r := runSource(t, source, rempli.Var("band", band))
		expectAllDelivered(t, r, "file", 1)
		if rate := 8 * 200000 / r.Traffic["file"].LatencyS.Max; rate <= least || rate >= r.Segments["lv"].BitRate {
			t.Errorf("%s: %.0f bit/s", band, rate)
		}
	}
}

func TestG3StormAndWhatCalmsIt(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	share := func(with ...rempli.Option) float64 {
		network, err := rempli.Load("../topologies/examples/g3_storm.hcl", with...)
		return runSound(t, network, err).Devices["concentrator"].Gauges["route_requests_air_share"]
	}
	storm, routed, suppressed := share(), share(rempli.Var("default_route", "true")), share(rempli.Var("suppress", "true"))
	if storm < 0.4 || routed > 0.1 || suppressed > storm/2 {
		t.Errorf("route requests take %.2f of the air time, %.2f with default routes and %.2f with suppression", storm, routed, suppressed)
	}
}

const g3Chain = `
variable "band" {}
simulation { duration = "30m" }
segment "lv" {
  protocol = "g3"
  g3 { band = var.band }
  medium "ring" {
    open  = true
    reach = 1
    per   = 0.02
  }
}
access_point "ap" {}
node "meter" { count = 3 }
traffic "request" "reads" {
  response_size = 2500
  start         = "15m"
}
traffic "multicast" "tariff" {
  size  = 901
  start = "25m"
}`

func TestWiresharkDecodesG3(t *testing.T) {
	if testing.Short() {
		t.Skip("starts tshark")
	}
	tshark := findProgram(t, "tshark")
	for _, band := range []string{"cenelec-a", "fcc"} {
		folder := resultsOf(t, "up", g3Chain, "--pcap", "--var", "band="+band)
		arguments := strings.Fields(`-o 6lowpan.rfc4944_short_address_format:TRUE -o udp.check_checksum:TRUE
			--disable-heuristic zbee_wpan_beacon --disable-heuristic zbip_wpan_beacon --disable-heuristic thread_wlan_beacon -T fields
			-e _ws.malformed -e udp.checksum.status -e udp.length -e 6lowpan.mesh.hops -e 6lowpan.frag.tag -e 6lowpan.bcast.seqnum -e ipv6.dst`)
		text, err := exec.Command(tshark, append(arguments, "-r", filepath.Join(folder, "pcap", "lv.pcapng"))...).Output()
		if err != nil {
			t.Fatal(err)
		}
		var fullRelayed, flooded int
		for line := range strings.Lines(string(text)) {
			f := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
			if f[0] != "" || f[2] != "" && f[1] != "1" {
				t.Fatalf("%s: malformed, or with a bad checksum: %q", band, f)
			}
			if f[2] == "1208" && f[3] != "" && f[4] != "" && f[6] == "fe80::781d:ff:fe00:0" {
				fullRelayed++
			}
			if f[5] != "" && f[6] == "ff02::1" {
				flooded++
			}
		}
		if fullRelayed == 0 || flooded == 0 {
			t.Errorf("%s: tshark put together %d full datagrams from the mesh, and %d floods", band, fullRelayed, flooded)
		}
	}
}
