package topologies

import (
	"fmt"
	"path/filepath"

	"github.com/hashicorp/hcl/v2/hclwrite"

	"github.com/remplictl/rempli/internal/plan"
)

// decodeExpect runs last, when the plan has all else.
func (l *loader) decodeExpect(b *block) {
	syntax := b.attribute("condition")
	if syntax == nil {
		b.require("condition")
		return
	}
	whole := syntax.Expr.Range()
	var edits []edit
	for _, reference := range syntax.Expr.Variables() {
		if root := reference.RootName(); root != "var" && root != "local" || !l.checkReference(reference) {
			continue
		}
		value, found := reference.TraverseAbs(l.scope)
		l.relay(b, whole, found)
		if found.HasErrors() || !value.IsWhollyKnown() {
			continue
		}
		at := reference.SourceRange()
		text := string(hclwrite.TokensForValue(value).Bytes())
		if !value.Type().IsPrimitiveType() || text[0] == '-' {
			text = "(" + text + ")"
		}
		edits = append(edits, edit{at.Start.Byte - whole.Start.Byte, at.End.Byte - whole.Start.Byte, text})
	}
	l.plan.Expectations = append(l.plan.Expectations, plan.Expectation{
		Name:      b.name(),
		Condition: string(applyEdits(whole.SliceBytes(l.source), edits)),
		Where:     fmt.Sprintf("%s:%d", filepath.Base(l.file), whole.Start.Line),
	})
}
