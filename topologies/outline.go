package topologies

import (
	"path/filepath"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/expression"
	"github.com/remplictl/rempli/internal/text/textfile"
)

// Outline reads what a topology file states, for comparing it with another. It checks only
// the syntax, the variables and the locals, so it needs neither the file's inputs nor its added parts.
func Outline(path string) (*plan.Outline, error) {
	source, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	l := &loader{
		reporter: reporter{file: path, source: source}, folder: filepath.Dir(path),
		budget: expression.NewBudget(), shapes: map[*hclsyntax.Block]*shape{},
	}
	body := l.parse()
	if body != nil {
		l.decodeScope(l.open(&hclsyntax.Block{Body: body}, nil), nil)
	}
	if l.errors > 0 {
		return nil, l.diagnostics()
	}
	return l.outline(&hclsyntax.Block{Body: body}), nil
}

func (l *loader) outline(b *hclsyntax.Block) *plan.Outline {
	o := &plan.Outline{Type: b.Type, Labels: b.Labels, Attributes: map[string]string{}}
	for _, name := range (&shape{syntax: b}).attributeNames() {
		if text := l.statedText(b.Body.Attributes[name].Expr); text != "null" {
			o.Attributes[name] = text
		}
	}
	for _, child := range b.Body.Blocks {
		if child.Type != "locals" {
			o.Blocks = append(o.Blocks, l.outline(child))
		}
	}
	return o
}

// statedText is an expression's value or, if that depends on count.index or on the result, the expression itself.
func (l *loader) statedText(e hclsyntax.Expression) string {
	var edits []edit
	whole, references := e.Range(), e.Variables()
	for _, reference := range references {
		if len(reference) < 2 {
			continue
		}
		if value, found := reference[:2].TraverseAbs(l.scope); !found.HasErrors() && value.IsWhollyKnown() {
			at := reference[:2].SourceRange()
			edits = append(edits, edit{at.Start.Byte - whole.Start.Byte, at.End.Byte - whole.Start.Byte, literalText(value)})
		}
	}
	if len(edits) == len(references) {
		l.budget.Refill(stepsPerInstance)
		l.budget.Meter(e)
		if value, found := l.budget.Evaluate(e, l.scope); !found.HasErrors() && value.IsWhollyKnown() && finite(value) {
			if !value.IsNull() && isList(value.Type()) && value.LengthInt() == 1 && value.AsValueSlice()[0].Type() == cty.String {
				value = value.AsValueSlice()[0] // one name may stand for a list of it
			}
			return oneLine([]byte(literalText(value)))
		}
	}
	return oneLine(applyEdits(whole.SliceBytes(l.source), edits))
}

// oneLine drops comments and line breaks, and spaces the rest evenly.
func oneLine(text []byte) string {
	lexed, _ := hclsyntax.LexExpression(text, "", hcl.InitialPos)
	var tokens hclwrite.Tokens
	for _, token := range lexed {
		if slices.Contains([]hclsyntax.TokenType{hclsyntax.TokenComment, hclsyntax.TokenNewline, hclsyntax.TokenEOF}, token.Type) {
			continue
		}
		if last := len(tokens) - 1; last >= 0 && tokens[last].Type == hclsyntax.TokenComma && token.Type == hclsyntax.TokenCBrack {
			tokens = tokens[:last]
		}
		// A hyphen may be part of a name, so a minus sign keeps apart from words too.
		made := &hclwrite.Token{Type: token.Type, Bytes: token.Bytes}
		if last := len(tokens) - 1; last >= 0 && isWord(tokens[last].Type) && isWord(token.Type) {
			made.SpacesBefore = 1
		}
		tokens = append(tokens, made)
	}
	return string(hclwrite.Format(tokens.Bytes()))
}

func isWord(t hclsyntax.TokenType) bool {
	return t == hclsyntax.TokenIdent || t == hclsyntax.TokenNumberLit || t == hclsyntax.TokenMinus
}
