package gridlabd

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

const model = `// A feeder; with {braces} in a comment
#set stylesheet=http://example.org/style
#define SPAN=100
module powerflow { solver_method NR; };
schedule day { * 0-5 * * * 0; night { * * * * * 1 } }
object node:1 { name head; bustype SWING; nominal_voltage (12470/sqrt(3)); latitude 46N30:00; longitude -119.5; }
object node:2 { phases ABCN; }
object node { name "far end"; }
object overhead_line { from head; to node:2; phases "BN"; length ${SPAN};
	configuration object line_configuration {
		conductor_B object overhead_line_conductor { name Raven; resistance 1.609344; geometric_mean_radius 0.12 in; };
		spacing object line_spacing { distance_AB 1; };
	};
}
object switch { name tie; from node:2; to "far end"; phases AB; phase_A_state OPEN; phase_B_state OPEN; }
object transformer { name pole; from node:2; to drop; configuration can; }
object transformer_configuration { name can; primary_voltage 7.2 kV; secondary_voltage 120; powerB_rating 25; impedance 0.012+0.016j; }
object triplex_node { name drop; phases BS; power_12 1200+300j; }
object triplex_line { from drop; to meter 1; length 0.02 km }
object triplex_meter { name meter 1; phases BS;
	object house:..3 { object ZIPload { base_power 1; }; object waterheater {}; };
	object inverter { object solar {}; };
}
object load { parent node:2; phases CN; }
`

const modelGrid = "head@12.47> head-node:2:30.48 drop-meter 1:20 pole(node:2@7.2 drop@0.12) node:2*1 drop*1 meter 1*1"

var unset grid.ReadOptions

func TestReadsAModel(t *testing.T) {
	n := gridtest.Files{"m.glm": model}.Want(t, Format, unset, modelGrid, "1 objects stand for several")
	// At 60 Hz, 0.0754 ohm a km for each factor e in the spacing over the mean radius, here 100.
	if got := gridtest.Conductor(n.Lines[0]); got != "Raven overhead 0 r=1 x=0.347 c=0 010" {
		t.Error(got)
	}
	if pole, place := n.Transformers[0], n.Buses[0].Place; pole.KVA != 25 || pole.UKPercent < 1.999 || pole.UKPercent > 2.001 || place.Y != 46.5 ||
		n.Loads[1].Phases != grid.L2 || n.Loads[2].Phases != grid.L3 || n.Skipped["solar"] != 1 || !n.Lines[1].Open {
		t.Errorf("%+v", n)
	}
}

func TestMacrosAndIncludes(t *testing.T) {
	gridtest.Files{
		"main.glm": `#define CASE=2
			module powerflow;
			object meter { name a; nominal_voltage 230.94; }
			#include "weather.glm"
			#if CASE<2
			#ifdef CASE
			#error not this one
			#else
			#error nor this
			#endif
			#else
			#include using(END=b) "parts\street.glm"
			#endif
			#ifndef CASE
			}
			#endif
			#include using(END=c) "parts/street.glm"
			modify to_c.length 9 m;`,
		"parts/street.glm": "object load { name ${END}; }\nobject underground_line { name to_${END}; from a; to ${END}; length ${L:-5} m; }",
	}.Want(t, Format, unset, "a@0.4> a-b:5 a-c:9 b*1 c*1", "included files are missing (weather.glm)", "no node has bustype SWING")
}

func TestMistakes(t *testing.T) {
	for _, c := range [][3]string{
		{"from head", "from hed", `m.glm:9: from names "hed", and there is no such object`},
		{"#define SPAN=100", "", `m.glm:9: length is "$(SPAN)"`},
		{"0.02 km", "2 rods", `m.glm:19: length is "2 rods"`},
		{"to drop;", "to can;", "m.glm:16: to names \"can\", which is a transformer_configuration"},
		{"name drop;", "name head;", `m.glm:18: the name "head" is taken`},
		{"phases CN; }", "", "m.glm:24: the { on this line is never closed"},
		{"phases ABCN;", "parent node:2;", "go round in a loop"},
		{"#define SPAN=100", "#ifdef X", "m.glm:3: this condition has no #endif"},
		{"#define SPAN=100", `#include "m.glm"`, "look for a file that includes itself"},
		{"#define SPAN=100", "#define A=aaaaaaaa\n" + strings.Repeat("#define A=${A}${A}${A}${A}${A}${A}${A}${A}\n", 20), "add more than the limit"},
		{"#define SPAN=100", "#for X in a b", "#for is not supported"},
	} {
		_, err := gridtest.Files{"m.glm": strings.Replace(model, c[0], c[1], 1)}.Read(t, Format, unset)
		gridtest.WantError(t, c[1], err, c[2])
	}
}

func FuzzRead(f *testing.F) {
	gridtest.Fuzz(f, Format, model, "#if 1<2\nobject node { bustype SWING; }\n#else\n#endif\n")
}
