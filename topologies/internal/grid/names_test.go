package grid

import "testing"

func TestDevicesAreNamedSoThatPeopleCanTypeThem(t *testing.T) {
	const id = "_5dd07b6d-908b-4d3b-a477-8776b60b8a23"
	names := namer{}
	for _, c := range [][5]string{
		{"17", "Mill", "node-17", "Mill", "node-Mill"},
		{"Inn", "Inn", "node-Inn", "", ""},
		{id, "Barn", "node-Barn", "", "node-" + id},
		{id + "0", "Barn", "node-2-Barn", "", "node-" + id + "0"},
		{id, "", "node-" + id, "", ""},
	} {
		if full, label, alias := names.name("node", c[0], c[1], ""); [3]string{full, label, alias} != [3]string(c[2:]) {
			t.Errorf("%q: got %q, %q and %q", c, full, label, alias)
		}
	}
}
