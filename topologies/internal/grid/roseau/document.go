package roseau

import (
	"cmp"
	"encoding/json"
	"regexp"

	"github.com/remplictl/rempli/internal/text/jsonfile"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is what ElectricalNetwork.to_json writes.
var Format = grid.Format{
	Name:      "roseau",
	Title:     "Roseau Load Flow",
	Recognise: func(in *grid.Input) bool { return in.Find(isNetwork) != nil },
	Read:      read,
}

// Keys may be sorted, so the head of a large file may show only buses or branches.
var (
	lists = regexp.MustCompile(`^(?:\s*(?://|\x60).*\n)*\s*\{(?s:.*)"(?:buses|branches|grounds|lines_params)"\s*:\s*\[`)
	marks = regexp.MustCompile(`"(?:is_multiphase|potential_refs|params_id|type_name|m..?_voltage_level|bus_neutral)"|"phases1?"\s*:\s*"[abcn]+"|"type"\s*:\s*"(?:slack|bus)"`)
)

func isNetwork(f *grid.File) bool { return lists.Match(f.Head()) && marks.Match(f.Head()) }

type text = jsonfile.Text

// element has the members of all kinds of element, in all versions.
type element struct {
	at jsonfile.Place

	ID, Name, Type, Phases, Phases1 text
	Bus, Bus1, Bus2                 text
	BusHV                           text `json:"bus_hv"`
	BusLV                           text `json:"bus_lv"`
	ParamsID                        text `json:"params_id"`
	TypeName                        text `json:"type_name"`
	Length                          *float64
	Closed                          *bool
	NominalVoltage                  float64 `json:"nominal_voltage"`
	Geometry, Voltage, Voltages     json.RawMessage
	Loads                           []struct{ ID text } // within a bus, in version 0
}

// parameters are a type of line or transformer.
type parameters struct {
	ID, Name                  text
	LineType                  text            `json:"line_type"`
	ZLine                     json.RawMessage `json:"z_line"`
	YShunt                    json.RawMessage `json:"y_shunt"`
	Section, Sections         json.RawMessage
	UHV, ULV, UP, US, SN, VSC float64
}

// document has the branches of all versions in one list, each with its Type.
type document struct {
	buses, branches, loads, sources []element
	lineTypes                       map[text]grid.Conductor
	transformerTypes                map[text]parameters
}

func read(in *grid.Input, _ grid.ReadOptions) (*grid.Network, error) {
	file, err := in.Only("Roseau network", isNetwork)
	if err != nil {
		return nil, err
	}
	content, err := file.Text()
	if err != nil {
		return nil, err
	}
	d := &document{lineTypes: map[text]grid.Conductor{}, transformerTypes: map[text]parameters{}}
	stream := jsonfile.New(file.Path, content)
	start := stream.Place()
	if err := stream.Object(func(key string) error { return d.readMember(stream, key) }); err != nil {
		return nil, err
	}
	if stream.More() {
		return nil, stream.Place().Errorf("text follows the end of the network; remove it")
	}
	if len(d.buses) == 0 {
		return nil, start.Errorf("this JSON has no list of buses; write the network with ElectricalNetwork.to_json")
	}
	return build(d)
}

func (d *document) readMember(stream *jsonfile.Stream, key string) error {
	into := func(list *[]element, kind text) error {
		return jsonfile.Each(stream, func(at jsonfile.Place, e element) error {
			if e.ID == "" {
				return at.Errorf("this element of %s has no id; give it one", key)
			}
			e.at, e.Type = at, cmp.Or(kind, e.Type)
			*list = append(*list, e)
			return nil
		})
	}
	switch key {
	case "buses":
		return into(&d.buses, "")
	case "loads":
		return into(&d.loads, "")
	case "sources":
		return into(&d.sources, "")
	case "branches":
		return into(&d.branches, "")
	case "lines":
		return into(&d.branches, "line")
	case "transformers":
		return into(&d.branches, "transformer")
	case "switches", "regulators":
		return into(&d.branches, "switch")
	case "lines_params", "line_types":
		return jsonfile.Each(stream, func(_ jsonfile.Place, p parameters) error {
			d.lineTypes[cmp.Or(p.ID, p.Name)] = p.conductor()
			return nil
		})
	case "transformers_params", "transformer_types":
		return jsonfile.Each(stream, func(_ jsonfile.Place, p parameters) error {
			d.transformerTypes[cmp.Or(p.ID, p.Name)] = p
			return nil
		})
	}
	return stream.Skip()
}
