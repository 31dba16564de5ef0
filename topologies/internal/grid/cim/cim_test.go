package cim

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

// rdf writes objects from a shorthand, one a line: the class, the id (# first to add to
// an object), then name=text, name>reference or name~enumeration. "T equipment node"
// is a terminal with the id equipment-node.
func rdf(namespaces, objects string) string {
	text := `<?xml version="1.0"?>` + "\n" + `<rdf:RDF xmlns:rdf="rdf#" xmlns:cim="http://iec.ch/TC57/CIM100#" ` + namespaces + ">\n"
	for line := range strings.Lines(strings.TrimSpace(objects)) {
		words := strings.Fields(line)
		if words[0] == "T" {
			words = []string{"Terminal", words[1] + "-" + words[2], "Terminal.ConductingEquipment>" + words[1], "Terminal.ConnectivityNode>" + words[2]}
		}
		if id, adds := strings.CutPrefix(words[1], "#"); adds {
			text += `<cim:` + words[0] + ` rdf:about="urn:uuid:` + id + `">`
		} else {
			text += `<cim:` + words[0] + ` rdf:ID="` + id + `">`
		}
		for _, word := range words[2:] {
			at := strings.IndexAny(word, "=>~")
			name, value := "cim:"+word[:at], word[at+1:]
			text += map[byte]string{
				'=': "<" + name + ">" + value + "</" + name + ">",
				'>': "<" + name + ` rdf:resource="#_` + value + `"/>`,
				'~': "<" + name + ` rdf:resource="http://iec.ch/TC57/CIM100#Kind.` + value + `"/>`,
			}[word[at]]
		}
		text += "</cim:" + words[0] + ">\n"
	}
	return strings.ReplaceAll(text, `rdf:ID="`, `rdf:ID="_`) + "</rdf:RDF>\n"
}

const european = `xmlns:eu="http://iec.ch/TC57/CIM100-European#"`

const equipment = `
	ExternalNetworkInjection net
	T net mv
	PowerTransformer tr IdentifiedObject.name=Station
	T tr mv
	T tr a
	PowerTransformerEnd e2 PowerTransformerEnd.PowerTransformer>tr TransformerEnd.Terminal>tr-a TransformerEnd.endNumber=2 PowerTransformerEnd.ratedU=0.4
	PowerTransformerEnd e1 PowerTransformerEnd.PowerTransformer>tr TransformerEnd.Terminal>tr-mv TransformerEnd.endNumber=1 PowerTransformerEnd.ratedU=20 PowerTransformerEnd.ratedS=0.4 PowerTransformerEnd.x=40
	ACLineSegment l1 Conductor.length=0.25 ACLineSegment.r=0.05 ACLineSegment.x=0.02 ACLineSegment.bch=3.14159e-5
	T l1 a
	T l1 b
	Breaker s Switch.normalOpen=true
	T s b
	T s c
	ConformLoad house EnergyConsumer.customerCount=4
	T house c
	EnergyConsumer shop
	T shop b
	EnergySource solar
	T solar b`

var unset grid.ReadOptions

func plain(n *grid.Network) string { return strings.ReplaceAll(gridtest.Fed(n), "_", "") }

func want(t *testing.T, files gridtest.Files, want string) *grid.Network {
	t.Helper()
	n, err := files.Read(t, Format, unset)
	if err != nil {
		t.Fatal(err)
	}
	if plain(n) != want {
		t.Errorf("got  %s\nwant %s", plain(n), want)
	}
	return n
}

func TestEquipmentAloneHasItsNormalState(t *testing.T) {
	n := want(t, gridtest.Files{"eq": rdf(european, equipment)}, "mv@20> a-b:250 tr(mv@20 a@0.4) b*1 c*1")
	tr := n.Transformers[0]
	if got := gridtest.Conductor(n.Lines[0]); got != "  0 r=0.2 x=0.08 c=400 000" || tr.Name != "Station" || tr.KVA != 400 || tr.UKPercent != 4 ||
		n.Loads[0].Customers != 4 || n.Skipped["EnergySource"] != 1 || n.Unit != "km" || n.UnitAssumed {
		t.Errorf("%s %+v", got, n)
	}
}

func TestProfilesInAZipOfZips(t *testing.T) {
	inner := func(objects string) string {
		return string(tabletest.Zip(t, map[string]string{"P.XML": rdf(european, objects)}))
	}
	archive := tabletest.Zip(t, map[string]string{
		"2_EQ.zip":  inner(equipment),
		"1_SSH.zip": inner("Switch #s Switch.open=false\nEquipment #shop Equipment.inService=false"),
		"3_GL.zip": inner(`Location at Location.PowerSystemResources>l1
			PositionPoint p2 PositionPoint.Location>at PositionPoint.sequenceNumber=10 PositionPoint.xPosition=3 PositionPoint.yPosition=4
			PositionPoint p1 PositionPoint.Location>at PositionPoint.sequenceNumber=9 PositionPoint.xPosition=1 PositionPoint.yPosition=2`),
	})
	n := want(t, gridtest.Files{"grid.zip": string(archive)}, "mv@20> b-c:0 a-b:250 tr(mv@20 a@0.4) c*1")
	if a, b := n.Buses[n.Lines[1].A].Place, n.Buses[n.Lines[1].B].Place; a == nil || a.X != 1 || b.Y != 4 {
		t.Errorf("the line runs from %v to %v", a, b)
	}
}

func TestBusBranchNeedsItsTopology(t *testing.T) {
	eq := rdf(european, `ExternalNetworkInjection net
		Terminal t0 Terminal.ConductingEquipment>net
		ACLineSegment l Conductor.length=2
		Terminal t1 Terminal.ConductingEquipment>l
		Terminal t2 Terminal.ConductingEquipment>l
		BaseVoltage v BaseVoltage.nominalVoltage=110`)
	tp := rdf(european, `TopologicalNode a TopologicalNode.BaseVoltage>v
		Terminal #t0 Terminal.TopologicalNode>a
		Terminal #t1 Terminal.TopologicalNode>a
		Terminal #t2 Terminal.TopologicalNode>b`)
	want(t, gridtest.Files{"eq.xml": eq, "tp.xml": tp}, "a@110> a-b:2000")
	if n := want(t, gridtest.Files{"eq.xml": eq, "tp.xml": tp, "ssh.xml": rdf("", "Terminal #t2 ACDCTerminal.connected=false")}, "a@110> "); n.Summary().LineKM != 2 {
		t.Error("a line that is switched off is still part of the grid")
	}
	_, err := gridtest.Files{"eq.xml": eq}.Read(t, Format, unset)
	gridtest.WantError(t, "EQ", err, "without its TP profile")
	_, err = gridtest.Files{"tp.xml": tp}.Read(t, Format, unset)
	gridtest.WantError(t, "TP", err, "EQ among them")
}

const feeder = `
	EnergySource src EnergySource.nominalVoltage=12470
	T src a
	PowerTransformer reg
	T reg a
	T reg b
	TransformerTank rt TransformerTank.PowerTransformer>reg PowerSystemResource.AssetDatasheet>ri
	TransformerTankEnd r1 TransformerTankEnd.TransformerTank>rt TransformerEnd.endNumber=1 TransformerEnd.Terminal>reg-a
	TransformerTankEnd r2 TransformerTankEnd.TransformerTank>rt TransformerEnd.endNumber=2 TransformerEnd.Terminal>reg-b
	TransformerEndInfo ri1 TransformerEndInfo.TransformerTankInfo>ri TransformerEndInfo.endNumber=1 TransformerEndInfo.ratedU=7200
	TransformerEndInfo ri2 TransformerEndInfo.TransformerTankInfo>ri TransformerEndInfo.endNumber=2 TransformerEndInfo.ratedU=7200
	ACLineSegment l Conductor.length=150 ACLineSegment.PerLengthImpedance>z
	T l b
	T l c
	ACLineSegmentPhase lb ACLineSegmentPhase.ACLineSegment>l ACLineSegmentPhase.phase~B ACLineSegmentPhase.WireInfo>w
	OverheadWireInfo w
	PerLengthPhaseImpedance z IdentifiedObject.name=two
	PhaseImpedanceData z11 PhaseImpedanceData.PhaseImpedance>z PhaseImpedanceData.row=1 PhaseImpedanceData.column=1 PhaseImpedanceData.r=0.0003 PhaseImpedanceData.x=0.0007
	PhaseImpedanceData z21 PhaseImpedanceData.PhaseImpedance>z PhaseImpedanceData.row=2 PhaseImpedanceData.column=1 PhaseImpedanceData.r=0.0001 PhaseImpedanceData.x=0.0003
	PowerTransformer pole
	T pole c
	T pole d
	TransformerTank pt TransformerTank.PowerTransformer>pole
	Asset asset Asset.PowerSystemResources>pt Asset.AssetInfo>pi
	TransformerTankEnd p1 TransformerTankEnd.TransformerTank>pt TransformerEnd.endNumber=1 TransformerEnd.Terminal>pole-c
	TransformerTankEnd p2 TransformerTankEnd.TransformerTank>pt TransformerEnd.endNumber=2 TransformerEnd.Terminal>pole-d
	TransformerTankEnd p3 TransformerTankEnd.TransformerTank>pt TransformerEnd.endNumber=3 TransformerEnd.Terminal>pole-d
	TransformerEndInfo pi1 TransformerEndInfo.TransformerTankInfo>pi TransformerEndInfo.endNumber=1 TransformerEndInfo.ratedU=7200 TransformerEndInfo.ratedS=25000
	TransformerEndInfo pi2 TransformerEndInfo.TransformerTankInfo>pi TransformerEndInfo.endNumber=2 TransformerEndInfo.ratedU=120
	TransformerEndInfo pi3 TransformerEndInfo.TransformerTankInfo>pi TransformerEndInfo.endNumber=3 TransformerEndInfo.ratedU=120
	EnergyConsumer farm
	T farm c
	EnergyConsumerPhase fb EnergyConsumerPhase.EnergyConsumer>farm EnergyConsumerPhase.phase~B`

func TestFeedersHaveVoltsMetresAndTanks(t *testing.T) {
	n := want(t, gridtest.Files{"f": rdf("", feeder)}, "a@12.47> b-c:150 reg(a@7.2 b@7.2) pole(c@7.2 d@0.12) c*1")
	if got := gridtest.Conductor(n.Lines[0]); got != "two overhead 0 r=0.2 x=0.4 c=0 010" || n.Loads[0].Phases != grid.L2 ||
		n.Transformers[1].KVA != 25 || n.Summary().Transformers != 1 || n.MainsHz != 60 {
		t.Errorf("%s %+v", got, n)
	}
	inKV := strings.NewReplacer("=12470", "=12.47", "=7200", "=7.2", "=120", "=0.12").Replace(feeder)
	if n := want(t, gridtest.Files{"f": rdf("", inKV)}, plain(n)); !n.UnitAssumed {
		t.Error("metres beside kV are a guess")
	}
}

func TestALengthThatIsGuessedIsSaidToBe(t *testing.T) {
	n := want(t, gridtest.Files{"eq": rdf(european, strings.Replace(equipment, "Conductor.length=0.25", "", 1))}, "mv@20> a-b:250 tr(mv@20 a@0.4) b*1 c*1")
	if !strings.Contains(strings.Join(n.Notes, ""), "guesses from their reactance") {
		t.Error(n.Notes)
	}
}

func TestMistakes(t *testing.T) {
	whole := rdf(european, equipment)
	for _, c := range [][3]string{
		{">0.25<", ">0,25<", `eq:10: Conductor.length is "0,25"`},
		{">0.25<", ">-1<", `eq:10: ACLineSegment "_l1" is -1 km long`},
		{">true<", ">shut<", "eq:13: Switch.normalOpen is \"shut\"; write true or false"},
		{">20<", "><", `eq:5: PowerTransformer "Station" has an end without a voltage`},
		{"</rdf:RDF>", "", "not whole, valid XML"},
		{"</rdf:RDF>", strings.Repeat("<a>", 100), "nests deeper than the limit"},
	} {
		_, err := gridtest.Files{"eq": strings.Replace(whole, c[0], c[1], 1)}.Read(t, Format, unset)
		gridtest.WantError(t, c[1], err, c[2])
	}
}

func FuzzRead(f *testing.F) { gridtest.Fuzz(f, Format, rdf(european, equipment), rdf("", feeder)) }

func TestAnyObjectMayBeMissing(t *testing.T) {
	for _, objects := range []string{equipment, feeder} {
		for line := range strings.Lines(strings.TrimSpace(objects)) {
			gridtest.CheckRead(t, Format, grid.Memory("f", []byte(rdf("", strings.Replace(objects, line, "", 1)))))
		}
	}
}

func TestLengthsThatOnlyFillTheFieldAreDoubted(t *testing.T) {
	const more = "\nACLineSegment l2 Conductor.length=1\nT l2 b\nT l2 d\nACLineSegment l3 Conductor.length=1\nT l3 d\nT l3 e"
	for _, c := range []struct {
		objects, note string
		km            float64
	}{
		{strings.Replace(equipment, "length=0.25", "length=0", 1), "guesses from their reactance", 0.25},
		{strings.Replace(equipment, "length=0.25", "length=1", 1) + more, "all 3 lines have a Conductor.length of 1", 1},
	} {
		n, err := gridtest.Files{"eq.xml": rdf(european, c.objects)}.Read(t, Format, unset)
		if err != nil || n.Lines[0].KM != c.km || !strings.Contains(strings.Join(n.Notes, "\n"), c.note) {
			t.Errorf("want %g km and %q, got %v, %+v", c.km, c.note, err, n)
		}
	}
}
