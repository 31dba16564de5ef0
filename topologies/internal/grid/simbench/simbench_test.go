package simbench

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

func village() gridtest.Files {
	return gridtest.Files{
		"Node.csv":            "id;type;vmR;coordID;subnet;voltLvl\nMV 1;busbar;20;NULL;x;5\nLV 1;busbar;0.4;c;x;7\naux;auxiliary;0.4;;x;7\nLV 2;busbar;0.4;;x;7\n",
		"Coordinates.csv":     "id;x;y\nc;11.411;53.6\n",
		"line.CSV":            "id;nodeA;nodeB;type;length;subnet;voltLvl\nL 1;aux;LV 2;Thick;1.250;x;7\nDC;LV 1;LV 2;Direct;NULL;x;7\n",
		"LineType.csv":        "id;r;x;b;iMax;type\nThick;0.2;0.08;314.159;270;ohl\n",
		"DCLineType.csv":      "id;pDCLine\nDirect;1\n",
		"Switch.csv":          "id;nodeA;nodeB;type;cond\nS 1;LV 1;aux;CB;1\nS 2;LV 1;LV 2;LS;0\n",
		"Transformer.csv":     "id;nodeHV;nodeLV;type\nT 1;MV 1;LV 1;Small\n",
		"TransformerType.csv": "id;sR;vmImp\nSmall;0.16;4\n",
		"Load.csv":            "id;node;profile\nLoad 1;LV 2;H0-A\n",
		"ExternalNet.csv":     "id;node;calc_type\nWard;LV 2;Ward\nGrid;MV 1;vavm\n",
		"RES.csv":             "id;node;calc_type\nPV;LV 2;pq\n",
		"Storage.csv":         "id;node\n",
	}
}

const villageGrid = "MV 1@20> aux-LV 2:1250 LV 1-aux:0 T 1(MV 1@20 LV 1@0.4) LV 2*1"

var unset grid.ReadOptions

func TestReadsAFolder(t *testing.T) {
	n := village().Want(t, Format, unset, villageGrid)
	if got := gridtest.Conductor(n.Lines[0]); got != "Thick overhead 0 r=0.2 x=0.08 c=1e+03 000" || n.Transformers[0].KVA != 160 || n.Buses[1].Place.X != 11.411 ||
		n.Loads[0].Type != "H0-A" || n.Skipped["DC lines"]+n.Skipped["ExternalNet"]+n.Skipped["RES"] != 3 {
		t.Errorf("%s %+v", got, n)
	}
}

func TestAZipOrOneTableStandsForTheFolder(t *testing.T) {
	gridtest.Files{"v.zip": string(tabletest.Zip(t, village()))}.Want(t, Format, unset, villageGrid)
	if n, err := grid.Read(village().Write(t)+"/line.CSV", []grid.Format{Format}, "", unset); err != nil || gridtest.Fed(n) != villageGrid {
		t.Errorf("got %+v, %v", n, err)
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range [][4]string{
		{"Load.csv", "LV 2", "LV 9", `Load.csv:2: node is "LV 9", and Node.csv has no such node`},
		{"line.CSV", "1.250", "NULL", `line.CSV:2: length is "NULL", which is not a number`},
		{"Switch.csv", "LS;0", "LS;shut", "Switch.csv:3: cond is \"shut\"; write 1 for closed"},
		{"Node.csv", "aux;", "LV 1;", `Node.csv:4: the id "LV 1" is empty or taken`},
		{"Node.csv", "vmR", "kV", "nothing for vmR"},
		{"Transformer.csv", "nodeLV", "node", "nothing for nodeLV"},
	} {
		files := village()
		files[c[0]] = strings.Replace(files[c[0]], c[1], c[2], 1)
		_, err := files.Read(t, Format, unset)
		gridtest.WantError(t, c[2], err, c[3])
	}
}

func FuzzRead(f *testing.F) {
	names := strings.Fields("Node.csv line.CSV LineType.csv Switch.csv Transformer.csv Load.csv ExternalNet.csv Coordinates.csv")
	for i, name := range names {
		f.Add(uint8(i), village()[name])
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		files := village()
		files[names[int(which)%len(names)]] = content
		if in, err := grid.Open(files.Write(t)); err == nil {
			defer in.Close()
			gridtest.CheckRead(t, Format, in)
		}
	})
}
