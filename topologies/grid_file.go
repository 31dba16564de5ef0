package topologies

import (
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/formats"
)

// readGrid is nil after a mistake.
func readGrid(b *block) *grid.Network {
	const maxToleranceM, maxKV = 1000, 1000
	before := b.loader.errors
	var format string
	options := grid.ReadOptions{Columns: decodeColumns(b)}
	b.choice("format", &format, grid.Names(formats.All)...)
	b.choice("length_unit", &options.LengthUnit, grid.Units...)
	b.text("source", &options.Source)
	b.number("kv", &options.KV, 0.001, maxKV)
	b.number("tolerance_m", &options.ToleranceM, 0.001, maxToleranceM)
	b.require("file")
	path, ok := b.file("file")
	if !ok || b.loader.errors > before {
		return nil
	}
	network, err := grid.Read(path, formats.All, format, options)
	if err != nil {
		b.errorf("file", "%v.", err)
		return nil
	}
	b.alsoRead("file", network.Files...)
	return network
}

func decodeColumns(b *block) map[string]string {
	value, ok := b.value("columns")
	if !ok {
		return nil
	}
	headings, err := convert.Convert(value, cty.Map(cty.String))
	if err != nil {
		b.errorf("columns", `columns must give a heading for each purpose, as in { from = "Start", length = "Metres" }.`)
		return nil
	}
	columns := map[string]string{}
	for purpose, heading := range headings.AsValueMap() {
		if !heading.IsNull() {
			columns[purpose] = heading.AsString()
		}
	}
	return columns
}
