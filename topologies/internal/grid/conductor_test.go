package grid

import "testing"

func TestCatalogueNamesTellSectionAndLaying(t *testing.T) {
	for _, want := range []Conductor{
		{Type: "NAYY 4x150 SE", MM2: 150, Laying: Cable},
		{Type: "NA2XS2Y 1x185 RM/25 12/20 kV", MM2: 185, Laying: Cable},
		{Type: "nyy-j 5 x 2,5", MM2: 2.5, Laying: Cable},
		{Type: "3x1x240 XLPE", MM2: 240, Laying: Cable},
		{Type: "48-AL1/8-ST1A 0.4", MM2: 48, Laying: Overhead},
		{Type: "95 mm² Al", MM2: 95},
		{Type: "ACSR_1/0_6/1", Laying: Overhead},
		{Type: "4c_.06"},
		{Type: "code 12x3400"},
	} {
		if got := (Conductor{Type: want.Type}).completed(); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if stated := (Conductor{Type: "NAYY 4x150", MM2: 120, Laying: Overhead}); stated.completed() != stated {
		t.Error("the name overrules the file")
	}
}
