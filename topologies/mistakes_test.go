package topologies

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// lines lets a case stand on one line: a semicolon is a line break.
func lines(source string) string { return strings.ReplaceAll(source, ";", "\n") }

func diagnose(source string, vars map[string]string) Diagnostics {
	topology, err := Parse([]byte(source), "t.hcl", ".", Options{Vars: vars})
	if err == nil {
		return topology.Warnings
	}
	found, _ := errors.AsType[Diagnostics](err)
	return found
}

// Each is added to the street, and must give exactly one message.
var mistakes = map[string]string{
	`nod "x" {}`:                                                   `Error: t.hcl:4:1: unknown block "nod". Did you mean "node"?`,
	`node "x" { addr = 4 }`:                                        `unknown attribute "addr" in node. Did you mean "address"?`,
	`node "x" {;count = 0;srial = 1;}`:                             `Did you mean "serial"?`,
	`node {}`:                                                      `Write: node "name" { ... }`,
	`seed = 3`:                                                     `unknown attribute "seed" outside a block`,
	`simulation {;seed {};}`:                                       `seed is an attribute, not a block`,
	`simulation {};simulation {}`:                                  `line 4 already has one`,
	`simulation { seed = -1 }`:                                     `seed must be a whole number`,
	`simulation { duration = 60 }`:                                 `Write a number with a unit`,
	`simulation {;format = 2;warp = 9;}`:                           `Install a newer one`,
	`node "m-1" {}`:                                                `line 3 already makes a device named "m-1"`,
	`node "" {}`:                                                   `must not be empty`,
	`node "a\nb" {}`:                                               `control character`,
	`node "x" { segment = "lw" }`:                                  `no segment named "lw". Did you mean "lv"?`,
	`node "x" { serial = 0 }`:                                      `from 1 to 4294967294`,
	`node "x" { serial = 1 / 0 }`:                                  `Does it divide by zero?`,
	`node "x" { serial = 0 / 0 }`:                                  `divide zero by zero`,
	`node "x" { serial = count.index }`:                            `count.index exists only inside`,
	`node "x" { count = 1.5 }`:                                     `whole number from 0 to 5000000, not 1.5`,
	`node "x" { count = flor(1) }`:                                 `Did you mean "floor"?`,
	`node "x" { expose = "nowhere" }`:                              `a host and a port`,
	`node "x" {;count = 900;serial = 7;}`:                          `duplicate serial 7`,
	`node "x" {;count = 900;address = 7;}`:                         `duplicate address 7`,
	`node "x" {;count = 900;segment = "s${count.index}";}`:         `no segment named "s0"`,
	`node "x" {;count = 900;serial = [9][count.index];}`:           `Invalid index`,
	`node "x" {;count = 2;expose = ":99";}`:                        `already listens on 127.0.0.1:99`,
	`node "x" { count = var.n };traffic "send" "s" { to = "x-*" }`: `no variable named "n"`,
	`access_point "a" { count = 4 }`:                               `5 masters but only 4 logical channels`,
	`access_point "a" { channels = 4 }`:                            `need 5 logical channels`,
	`access_point "a" { channels = [4] }`:                          `from 0 to 3, not 4`,
	`access_point "a" { channels = [1, 1] }`:                       `channel 1 of segment "lv" already belongs to "a"`,
	`variable "v" {}`:                                              `pass --var v=VALUE`,
	`variable "v" {;type = number;default = "x";}`:                 `does not fit the type`,
	`variable "v" {;default = 1;validation {;condition = var.v > 1;error_message = "More.";};}`: `invalid value for variable "v": More.`,
	`locals {;a = local.b;b = local.a;}`:                       `cycle: a -> b -> a`,
	`locals {;first = 1;b = local.frist;}`:                     `Did you mean "first"?`,
	`locals { a = 1 };locals { a = 2 }`:                        `duplicate local "a"`,
	`traffic "requests" "r" { size = 1 }`:                      `Did you mean "request"?`,
	`traffic "send" "s" {};traffic "alarm" "s" {}`:             `line 4 already has a traffic named "s"`,
	`traffic "send" "s" { to = "n-*" }`:                        `the glob "n-*" matches no device. Did you mean "m-*"?`,
	`traffic "send" "s" { to = "m" }`:                          `Did you mean "m-*"?`,
	`traffic "send" "s" { to = "m-[" }`:                        `nor a valid glob`,
	`traffic "send" "s" { to = "ap" }`:                         `"ap" is of kind access_point`,
	`traffic "send" "s" { to = {} }`:                           `takes a name in quotes or a list`,
	`traffic "send" "s" { size = 33554433 }`:                   `largest PDU is 33554432`,
	`traffic "send" "s" { priority = "high" }`:                 `Known: critical, emergency, normal, background.`,
	`traffic "send" "s" {;start = "2m";stop = "1m";}`:          `stop must be later than start`,
	`traffic "send" "s" { start = "2h" }`:                      `Warning: t.hcl:4:30: traffic "s" begins at 2h and the run ends at 1h`,
	`fault "crash" "c" {}`:                                     `needs the attribute "target"`,
	`fault "crash" "c" { targt = "ap" }`:                       `Did you mean "target"?`,
	`fault "crash" "c" { target = "ap/slave" }`:                `"ap" has no component "slave"`,
	`fault "power_off" "c" { target = "ap/qm" }`:               `takes whole devices`,
	`fault "power_off" "c" {;target = "ap";every = "1m";}`:     `needs a duration`,
	`fault "link_down" "c" { between = ["ap"] }`:               `takes two sides`,
	`fault "link_down" "c" { between = ["ap", "ap"] }`:         `no link to cut`,
	`fault "noise" "c" { per = 2 }`:                            `per must be from 0 to 1, not 2`,
	`fault "noise" "c" {;per = 0;corrupt = 1;}`:                `has no effect`,
	`fault "noise" "c" { gap = "1s" }`:                         `needs burst`,
	`tunnel "t" {;listen = ":1";connect = ":2";node = "m-*";}`: `this names 3`,
	`supervision {;backoff = "2s";max_backoff = "1s";}`:        `at least backoff`,
}

func expectOne(t *testing.T, source string, vars map[string]string, want string) {
	t.Helper()
	if found := diagnose(lines(source), vars); len(found) != 1 || !strings.Contains(found[0].String(), want) {
		t.Errorf("%.200s\nwant one message with %q, got:\n%v", source, want, found)
	}
}

func TestEachMistakeIsReportedOnce(t *testing.T) {
	for source, want := range mistakes {
		expectOne(t, street+source, nil, want)
	}
}

func TestMistakesInSegments(t *testing.T) {
	const stations = `;access_point "ap" { segment = "lv" };node "m" { segment = "lv" }`
	for source, want := range map[string]string{
		`segment "lv" {;medium "rng" { reach = 1 };}`:                         `Did you mean "ring"?`,
		`segment "lv" { medium = "ring" }`:                                    `medium is a block`,
		`segment "lv" {;trle { beacon_ordr = 1 };}`:                           `Did you mean "beacon_order"?`,
		`segment "lv" {;medium "links" {};}`:                                  `"ap" is joined to nothing`,
		`segment "lv" {};segment "idle" {}`:                                   `"idle" has no devices`,
		`segment "lv" {};segment "x" {};node "n" { segment = "x" }`:           `Warning: t.hcl:2:1: segment "x" has no master`,
		`segment "lv" { protocol = "plcnb-contention" };access_point "b" {}`:  `allows one`,
		`segment "lv" {;medium "cable" {;span { between = ["ap", "mm"] };};}`: `Did you mean "m"?`,
		`segment "lv" {};segment "s" { count = 3 };bridge "b" {;count = 3;upstream = "s-${count.index}";downstream = "s-${(count.index + 1) % 3}";}`: `s-0 -> s-1 -> s-2 -> s-0`,
	} {
		expectOne(t, source+stations, nil, want)
	}
	expectOne(t, "", nil, "has no devices")
	expectOne(t, `{"_module": 1}`, nil, "init --grid")
}

func TestMistakesInVars(t *testing.T) {
	const source = street + `variable "meters" { default = 1 };variable "on" { default = true };variable "list" { default = [] }`
	for setting, want := range map[string]string{
		"metres=2": `Did you mean "meters"?`, "meters=many": "must be a number", "meters=1e999999999": "must be a number",
		"meters=1/0": "must be a number", "on=yes": "true or false", "list=a,b": "must be a list",
	} {
		name, value, _ := strings.Cut(setting, "=")
		expectOne(t, source, map[string]string{name: value}, want)
	}
}

func TestAllMistakesComeTogetherWithTheirLines(t *testing.T) {
	got := diagnose(street+"node \"x\" { srial = 1 }\n\tfault \"hang\" \"h\" { target = \"y\" }\n", nil).Error()
	same(t, "text", got, `Error: t.hcl:4:12: unknown attribute "srial" in node. Did you mean "serial"?
    4 | node "x" { srial = 1 }
      |            ^^^^^

Error: t.hcl:5:30: there is no device named "y". Known: ap, m-0, m-1, m-2, x.
    5 |  fault "hang" "h" { target = "y" }
      |                              ^^^`)
}

func doubling(first, next string) string {
	source := "locals {;a0 = " + first
	for i := 1; i < 64; i++ {
		source += fmt.Sprintf(";a%d = %s", i, strings.ReplaceAll(next, "@", fmt.Sprint("local.a", i-1)))
	}
	return source + ";}"
}

func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("reads files at their limits")
	}
	local := func(expression string) string { return "locals { a = " + expression + " }" }
	const tooLarge = "limit on work and size"
	for _, c := range [][2]string{
		{`node "x" { count = 1e12 }`, "from 0 to 5000000"},
		{`node "x" { count = 4999999 }`, "the limit is 5000000"},
		{`node "x" { count = 4000000 }`, "limit of 16384 stations"},
		{`node "x" { count = 16381 }`, "limit of 16384 stations"},
		{local("[" + strings.Repeat("1,", 1_000_000) + "]"), "words and signs"},
		{local(strings.Repeat("[", 100_000)), "limit of 64 levels"},
		{local(strings.Repeat("-", 100_000) + "1"), "limit of 1000 operators"},
		{local("{for x in [] : x => " + strings.Repeat("!;", 2000) + "true}"), "limit of 1000 operators"},
		{local(`"` + strings.Repeat("%{if true}", 2000) + `"`), "limit of 1000 operators"},
		{local("1e999999999"), "too large"},
		{local(`"1e99999999" % 7`), tooLarge},
		{local(`floor("1e99999999")`), tooLarge},
		{local("range(1e9)"), "1024"},
		{local(`format("%999999999d", 1)`), tooLarge},
		{local(`formatlist("%999999d", range(1000))`), tooLarge},
		{local("setproduct(range(999), range(999), range(999))"), tooLarge},
		{local("[for a in range(999) : [for b in range(999) : [for c in range(999) : c]]]"), tooLarge},
		{local("[for x in [1] : " + strings.Repeat("try(", 50) + "x" + strings.Repeat(")", 50) + "]"), tooLarge},
		{doubling(`"x"`, `"${@}${@}"`), tooLarge},
		{doubling(`1`, `[@, @]`), tooLarge},
		{doubling(`10`, `@ * @`), tooLarge},
		{doubling(`"xx"`, `replace(@, "x", @)`), tooLarge},
	} {
		t.Run(c[0][:min(len(c[0]), 40)], func(t *testing.T) { expectOne(t, street+c[0], nil, c[1]) })
	}
}
