// Package unsupported knows grid formats that cannot be read, and says how to convert each.
//
// It imports the grid model.
package unsupported

import (
	"fmt"
	"regexp"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// The formats that are refused by name.
var (
	PowerGridModel = refusal("power-grid-model", "a power-grid-model data set",
		"it has ohms but no lengths, and a signal's loss goes by length. Export the grid from the tool that it was converted from, "+
			"or write its lines as a cable list: a CSV with from, to and length (m), where a length is r1 over the cable's ohms a metre",
		`^\s*\{(?s:.*)(?:"is_batch"\s*:|"u_rated"|"from_status")`)
	OldPandapower = refusal("pandapower-1", "pandapower JSON from before version 2",
		"load it with pandapower and save it again with pandapower.to_json, or with to_excel from any version",
		`^\s*\{(?s:.*)"vn_kv\\?"\s*:\s*\{\s*\\?"\d+\\?"\s*:`)
	CYME = refusal("cyme", "a CYME export",
		"convert it to OpenDSS with NREL's DiTTo, or export the network from CYME as CIM or GeoJSON",
		`(?m)^\s*(?:CYME_VERSION\s*=|CYMDIST_\w+\s*=|FORMAT_(?:NODE|SECTION|LINE|CUSTOMERLOADS)\s*=)|<Cyme[\s>]`)
	PowerFactory = refusal("dgs", "a PowerFactory DGS export",
		"export the project from PowerFactory as CGMES, or convert it with pandapower's PowerFactory converter and save that with pandapower.to_json",
		`(?m)^\s*\$\$(?:General|Elm\w+|Typ\w+);|"(?:General|Elm\w+|Typ\w+)"\s*:\s*\{\s*"Attributes"|<Elm(?:Term|Lne|Net)[\s>]|sheet [^>]*name="Elm(?:Term|Lne)"`)
)

func refusal(name, title, advice, marks string) grid.Format {
	pattern := regexp.MustCompile(marks)
	is := func(f *grid.File) bool { return pattern.Match(head(f)) }
	return grid.Format{
		Name: name, Title: title, Refused: true,
		Recognise: func(in *grid.Input) bool { return in.Find(is) != nil },
		Read: func(in *grid.Input, _ grid.ReadOptions) (*grid.Network, error) {
			return nil, fmt.Errorf("%s is %s, which cannot be read; %s", in.Path, title, advice)
		},
	}
}

// head is the start of a text, or a workbook's list of sheets.
func head(f *grid.File) []byte {
	if f.Parts == nil {
		return f.Head()
	}
	return f.SheetList()
}
