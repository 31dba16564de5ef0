package topologies

import (
	"testing"
	"time"
)

func TestEachRoundHasItsDeadline(t *testing.T) {
	topology := mustParse(t, lines(street+evening+`
traffic "send" "s" {;start = "00:10";deadline = "06:00";every = "5h";count = 3;}
traffic "profile" "p" {;start = "18:00";deadline = "18:00";}
traffic "firmware" "f" { start = "24:00" }
dlms "d" {;nodes = "m-1";security = "gmac";}`), Options{})
	const h = time.Hour
	p := topology.Plan
	var deadlines []time.Duration
	for round := range 3 {
		_, deadline, _ := p.Traffic[0].Round(round)
		deadlines = append(deadlines, deadline)
	}
	same(t, "deadlines", deadlines, []time.Duration{12 * h, 12 * h, 36 * h})
	same(t, "a whole day", p.Traffic[1].Deadline.After, 24*h)
	same(t, "the rest of the run", p.Traffic[2].Deadline.After, 66*h)
	expectSavedAlike(t, topology)
}

func TestMistakesInMetering(t *testing.T) {
	for source, want := range map[string]string{
		`traffic "send" "s" { deadline = "06:00" }`:                   `must say when the run begins`,
		`traffic "send" "s" { deadline = "2h" }`:                      `Warning: t.hcl:4:33: the run ends at 1h, before the first deadline`,
		`traffic "send" "s" {;deadline = "30m";every = "1s";}`:        `more than 1000 rounds would be open`,
		`traffic "send" "s" {;deadline = "20m";every = "25m";}`:       `before the deadline of round 3 of traffic "s" at 1h12m`,
		`traffic "send" "s" { parallel = 2 }`:                         `no effect without a deadline`,
		`traffic "profile" "p" { size = 2 }`:                          `unknown attribute "size" in traffic "profile"`,
		`traffic "firmware" "f" { size = 0 }`:                         `from 1 to 8388608`,
		`fault "crash" "c" { target = "m-0/dlms" }`:                   `has no component "dlms"`,
		`dlms "a" {};dlms "b" { nodes = "m-1" }`:                      `"m-1" already has its meter from dlms "a"`,
		`dlms "a" { password = "" }`:                                  `from 1 to 64 bytes`,
		`dlms "a" { security = "gmack" }`:                             `Did you mean "gmac"?`,
		`dlms "a" { encryption_key = "00" }`:                          `32 hexadecimal digits`,
		`dlms "a" { listen = ":65534" }`:                              `would need port 65536`,
		`node "x" { expose = ":4061" };dlms "a" { listen = ":4059" }`: `already listens on 127.0.0.1:4061`,
	} {
		expectOne(t, street+source, nil, want)
	}
}
