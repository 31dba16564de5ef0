package topologies

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/expression"
	"github.com/remplictl/rempli/internal/text/textfile"
)

// Fault checks a fault as if it were a block of the file, and leaves t as it is.
// The attributes hold what encoding/json makes of strings, numbers, booleans and lists.
func (t *Topology) Fault(kind, name string, attributes map[string]any) (*plan.Fault, error) {
	file := hclwrite.NewEmptyFile()
	body := file.Body().AppendNewBlock("fault", []string{kind, name}).Body()
	for _, attribute := range slices.Sorted(maps.Keys(attributes)) {
		const levels = 3 // the names in a side of between
		value, ok := plainValue(attributes[attribute], levels)
		if !ok || !hclsyntax.ValidIdentifier(attribute) {
			return nil, fmt.Errorf("%.60q is no attribute of a fault, or its value is not text, a number, true, false or a list of names", attribute)
		}
		body.SetAttributeValue(attribute, value)
	}

	network := &plan.Plan{Segments: t.Plan.Segments, Devices: t.Plan.Devices, Grids: t.Plan.Grids}
	l := &loader{reporter: reporter{source: file.Bytes()}, plan: network, budget: expression.NewBudget(), shapes: map[*hclsyntax.Block]*shape{}, memo: map[any]any{}}
	for i := range network.Segments {
		l.segments.add(network.Segments[i].Name)
		l.segments.alias(i, network.Segments[i].Alias)
	}
	for i := range network.Devices {
		l.devices.addDevice(&network.Devices[i])
	}
	if parsed := l.parse(); parsed != nil {
		for _, b := range l.open(&hclsyntax.Block{Body: parsed}, nil).named("fault", "kind", "name") {
			l.retargetNoise(b)
			l.decodeFault(b)
		}
		l.reportUnknown()
	}
	var mistakes []string
	for _, found := range l.diagnostics() {
		if !found.Warning {
			mistakes = append(mistakes, textfile.Printable(found.Message))
		}
	}
	switch {
	case len(mistakes) > 0:
		return nil, errors.New(strings.Join(mistakes, " "))
	case len(network.Faults) == 0:
		return nil, errors.New("with a count of 0 the fault would never strike")
	}
	return &network.Faults[0], nil
}

// retargetNoise serves inject, which cannot know whether it was given segments or devices, and calls them segments.
func (l *loader) retargetNoise(b *block) {
	attributes := b.syntax.Body.Attributes
	var patterns []string
	if b.kind() != string(plan.Noise) || attributes["target"] != nil || !b.list("segment", &patterns) || len(patterns) == 0 {
		return
	}
	if len(b.search("segment", &l.segments, patterns[0])) == 0 && len(b.search("segment", &l.devices, patterns[0])) > 0 {
		attributes["target"] = attributes["segment"]
		delete(attributes, "segment")
		delete(b.attributes, "segment")
	}
}

func plainValue(value any, levels int) (cty.Value, bool) {
	switch v := value.(type) {
	case string:
		return cty.StringVal(v), true
	case float64:
		return cty.NumberFloatVal(v), true
	case bool:
		return cty.BoolVal(v), true
	case []any:
		items, ok := make([]cty.Value, len(v)), levels > 1
		for i := 0; ok && i < len(v); i++ {
			items[i], ok = plainValue(v[i], levels-1)
		}
		if ok {
			return cty.TupleVal(items), true
		}
	}
	return cty.NilVal, false
}
