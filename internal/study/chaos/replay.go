package chaos

import (
	"fmt"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
)

// Replay returns the plan of a finding's trial, and as HCL the traffic blocks
// and the expectation with which a topology fails as that did.
func (s *Survey) Replay(f *Finding) (p *plan.Plan, blocks string) {
	p = s.Plan(f.Trial)
	var text strings.Builder
	text.Write(renderMeters(p))
	for i := range p.Traffic {
		fmt.Fprintf(&text, "%s\n", renderTraffic(p, &p.Traffic[i]))
	}
	fmt.Fprintf(&text, "# Found by chaos run %d (%s): %s", f.Run, f.Check, strings.Join(strings.Fields(f.Text), " "))
	if f.Condition != "" {
		fmt.Fprintf(&text, "\nexpect %q {\ncondition = %s\n}", f.Check, f.Condition)
	}
	return p, text.String()
}

func quote(text string) string { return string(hclwrite.TokensForValue(cty.StringVal(text)).Bytes()) }

func renderTraffic(p *plan.Plan, t *plan.Traffic) []byte {
	file := hclwrite.NewEmptyFile()
	body := file.Body().AppendNewBlock("traffic", []string{string(t.Kind), t.Name}).Body()
	devices := func(attribute string, list []int) {
		var names []cty.Value
		for _, d := range list {
			names = append(names, cty.StringVal(p.Devices[d].Name))
		}
		if len(names) > 0 {
			body.SetAttributeValue(attribute, cty.TupleVal(names))
		}
	}
	number := func(attribute string, n int, applies bool) {
		if applies {
			body.SetAttributeValue(attribute, cty.NumberIntVal(int64(n)))
		}
	}
	duration := func(attribute string, d time.Duration, applies bool) {
		if applies {
			body.SetAttributeValue(attribute, cty.StringVal(d.String()))
		}
	}
	devices("from", t.From)
	devices("to", t.To)
	number("size", t.Size, t.Kind != plan.Status && (t.Size > 0 || !t.IsJob()))
	number("response_size", t.ResponseSize, t.Kind == plan.Request && t.Application == "")
	if t.Application != "" {
		body.SetAttributeValue("application", cty.StringVal(t.Application))
	}
	if t.Repair {
		body.SetAttributeValue("repair", cty.True)
	}
	body.SetAttributeValue("priority", cty.StringVal(t.Priority.String()))
	duration("start", t.Start, true)
	duration("stop", t.Stop, t.Stop > 0)
	duration("every", t.Every, true)
	number("count", t.Count, t.Count > 0)
	duration("timeout", t.Timeout, true)
	renderDeadline(body, t)
	return file.Bytes()
}
