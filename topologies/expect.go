package topologies

import (
	"bytes"
	"fmt"
	"path/filepath"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclwrite"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/expect"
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
	condition := string(applyEdits(whole.SliceBytes(l.source), edits))
	renamings := l.renameAliased(whole, condition)
	condition = string(applyEdits([]byte(condition), renamings))
	// After another mistake, a name may be missing only because of that.
	if l.errors == l.checker().mistakes {
		l.checkCondition(whole, condition, func(offset int) int { return unedited(unedited(offset, renamings), edits) })
	}
	l.plan.Expectations = append(l.plan.Expectations, plan.Expectation{
		Name:      b.name(),
		Condition: condition,
		Where:     fmt.Sprintf("%s:%d", filepath.Base(l.file), whole.Start.Line),
	})
}

// conditionChecker counts the mistakes that it has itself reported.
type conditionChecker struct {
	*expect.Checker
	mistakes int
}

func (l *loader) checker() *conditionChecker {
	checker, made := l.memo[conditionChecker{}].(*conditionChecker)
	if !made {
		checker = &conditionChecker{Checker: expect.NewChecker(l.plan)}
		l.memo[conditionChecker{}] = checker
	}
	return checker
}

func (l *loader) checkCondition(whole hcl.Range, condition string, written func(offset int) int) {
	checker := l.checker()
	for _, m := range checker.Check(condition) {
		at := hcl.Range{Start: l.positionIn(whole, written(m.From)), End: l.positionIn(whole, written(m.To))}
		l.errorAt(at, "%s%s", m.Text, hint{m.Word, m.Known})
	}
	checker.mistakes = l.errors
}

// unedited is where an offset lay before the edits, which are in order.
func unedited(offset int, edits []edit) int {
	for _, e := range edits {
		if offset > e.from {
			offset = max(offset-len(e.text)+e.to-e.from, e.from)
		}
	}
	return offset
}

func (l *loader) positionIn(whole hcl.Range, offset int) hcl.Pos {
	before := l.source[:min(whole.Start.Byte+offset, whole.End.Byte)]
	return hcl.Pos{
		Byte: len(before), Line: whole.Start.Line + bytes.Count(before[whole.Start.Byte:], []byte("\n")),
		Column: 1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]),
	}
}
