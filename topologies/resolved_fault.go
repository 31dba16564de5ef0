package topologies

import (
	"time"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
)

// renderFault writes the block that decodeFault turns back into f.
func renderFault(p *plan.Plan, f *plan.Fault) []byte {
	file := hclwrite.NewEmptyFile()
	body := file.Body().AppendNewBlock("fault", []string{string(f.Kind), f.Name}).Body()
	setDuration := func(name string, d time.Duration) {
		if d > 0 || name == "at" {
			body.SetAttributeValue(name, cty.StringVal(formatDuration(d)))
		}
	}
	deviceName := func(i int) string { return p.Devices[i].Name }
	switch f.Kind {
	case plan.LinkDown, plan.Partition:
		body.SetAttributeValue("between", cty.TupleVal([]cty.Value{nameList(f.A, deviceName), nameList(f.B, deviceName)}))
		if f.OneWay {
			body.SetAttributeValue("one_way", cty.True)
		}
	case plan.CableCut:
		g := &p.Grids[f.Grid]
		body.SetAttributeValue("grid", cty.StringVal(g.Name))
		body.SetAttributeValue("line", nameList(f.Lines, func(line int) string { return lineReference(g, line) }))
	case plan.Noise:
		if len(f.A) > 0 {
			body.SetAttributeValue("target", nameList(f.A, deviceName))
		}
		body.SetAttributeValue("segment", nameList(f.Segments, func(i int) string { return p.Segments[i].Name }))
		body.SetAttributeValue("per", cty.NumberFloatVal(f.PER))
		if f.Corrupt > 0 {
			body.SetAttributeValue("corrupt", cty.NumberFloatVal(f.Corrupt))
		}
		setDuration("burst", f.Burst)
		setDuration("gap", f.Gap)
	default:
		body.SetAttributeValue("target", nameList(f.Targets, func(t plan.Target) string {
			switch {
			case t.Device == plan.None:
				return p.Segments[t.Segment].Name + "/" + t.Component
			case t.Component != "":
				return deviceName(t.Device) + "/" + t.Component
			}
			return deviceName(t.Device)
		}))
	}
	setDuration("at", f.At)
	setDuration("duration", f.Duration)
	setDuration("every", f.Every)
	setDuration("mtbf", f.MTBF)
	setDuration("mttr", f.MTTR)
	setDuration("stop", f.Stop)
	if f.Count > 0 {
		body.SetAttributeValue("count", cty.NumberIntVal(int64(f.Count)))
	}
	return file.Bytes()
}

// nameList is one name, or a list of them.
func nameList[T any](items []T, name func(T) string) cty.Value {
	names := make([]cty.Value, len(items))
	for i, item := range items {
		names[i] = cty.StringVal(name(item))
	}
	if len(names) == 1 {
		return names[0]
	}
	return cty.TupleVal(names)
}
