package topologies

import "testing"

func TestSlipsOfTypingGetOnePlainMessage(t *testing.T) {
	send := func(attributes string) string { return `traffic "send" "s" {;` + attributes + ";}" }
	for _, c := range [][2]string{
		{`node “x” {}`, `4:6: this is a curly quote`},
		{send(`to = 'm-0'`), `in straight double quotes`},
		{send("size\u00a0= 1"), `U+00A0 is invisible`},
		{"\u200b" + send(""), `U+200B is invisible`},
		{"\x1b" + send(""), `U+001B is invisible`},
		{send(`size = 3 – 1`), `Write - instead`},
		{`expect "e" { condition = 1 ≤ 2 }`, `Write <= instead`},
		{send(`every = 15m`), `A duration needs quotes: "15m"`},
		{send(`every = 1h30m`), `A duration needs quotes: "1h30m"`},
		{send(`size = 1kB`), `a number takes no unit`},
		{send(`size = 1,024`), `no comma`},
		{send(`size: 3`), `Write size = `},
		{`fault "noise" "n" { per = 5% }`, `5% is 0.05`},
		{`fault "noise" "n" { per = 0,05 }`, `no comma`},
		{`fault "noise" "n" { per = .05 }`, `Write 0.05`},
		{`grid "g" { file = "C:\Users\me\a.dss" }`, `forward slashes`},
		{`grid "g" { file = "new\table.dss" }`, `forward slashes`},
		{`grid "g" { file = "" }`, `file is empty`},
		{`grid "g" { file = "examples/VALLEY.dss" }`, `Did you mean "valley.dss"?`},
		{`grid "g" { file = "absent/x.dss" }`, `relative to the topology`},
		{`node "" { count = 2 }`, `must not be empty`},
		{`segment " " { count = 0 }`, `must not be empty`},
		{send(`size = 1.5`), `from 0 to 33554432, not 1.5`},
		{`node "x" { serial = -1 }`, `from 1 to 4294967294, not -1`},
		{send(`every = "0s"`), `Warning: t.hcl:5:9: every = "0s" makes one round only`},
		{send(`every = "1ms"`), `Warning: t.hcl:5:9: a round every 1ms makes 10440000 operations`},
		{`node "x" { count = 0 };` + send(`to = "x-*"`), `"x" has count = 0`},
	} {
		expectOne(t, street+c[0], nil, c[1])
	}
	expectOne(t, `access_point "ap" {};node "m" { count = 3 }`, nil, `Add one: segment "lv" {}`)
}

func TestGlobsNegateAsInAShell(t *testing.T) {
	for pattern, want := range map[string][]bool{
		"m-[!0]": {false, true, true}, "m-[^0]": {false, true, true}, "m-[0!]": {true, false, true}, `m-[[!]`: {false, false, true},
	} {
		same(t, pattern, []bool{matches(pattern, "m-0"), matches(pattern, "m-1"), matches(pattern, "m-!")}, want)
	}
}
