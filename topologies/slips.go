package topologies

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

const backslashAdvice = `a backslash in quotes begins an escape, such as \n. Write a path with forward slashes, or double each backslash.`

// typographic gives the plain form of what word processors put in.
var typographic = map[rune]string{'–': "-", '—': "-", '−': "-", '×': "*", '≤': "<=", '≥': ">=", '≠': "!="}

// explainSlips reports syntax errors. On a line with a common slip of typing, one plain message replaces the parser's.
func (l *loader) explainSlips(found hcl.Diagnostics) {
	faulty := map[int]bool{} // by line; false once explained
	for _, d := range found {
		if d.Subject != nil {
			faulty[d.Subject.Start.Line] = true
		}
	}
	explain := func(at hcl.Range, advice string) {
		if advice != "" {
			l.errorAt(at, "%s", advice)
			faulty[at.Start.Line] = false
		}
	}
	tokens, _ := hclsyntax.LexConfig(l.source, l.file, hcl.InitialPos)
	for i, token := range tokens {
		if faulty[token.Range.Start.Line] && token.Type == hclsyntax.TokenInvalid {
			explain(token.Range, strayCharacter(token.Bytes))
		} else if faulty[token.Range.Start.Line] && i > 0 && i+2 < len(tokens) {
			explain(token.Range, slipAt(tokens[i-1], token, tokens[i+1], tokens[i+2]))
		}
	}
	for _, d := range found {
		if d.Subject != nil && faulty[d.Subject.Start.Line] && d.Summary == "Invalid escape sequence" {
			explain(*d.Subject, backslashAdvice)
		} else if d.Subject == nil || faulty[d.Subject.Start.Line] {
			l.relay(nil, hcl.Range{}, hcl.Diagnostics{d})
		}
	}
}

func strayCharacter(text []byte) string {
	switch r, _ := utf8.DecodeRune(text); {
	case strings.ContainsRune("“”„‘’«»", r):
		return `this is a curly quote, as documents have them. Put text in straight double quotes: "like this".`
	case unicode.In(r, unicode.Zs, unicode.Cf, unicode.Cc):
		return fmt.Sprintf("the character %U is invisible, and often comes of pasting. Delete it, or type an ordinary space.", r)
	case typographic[r] != "":
		return fmt.Sprintf("%c is a typographic sign. Write %s instead.", r, typographic[r])
	}
	return ""
}

// slipAt looks at the value of an attribute, or at its name.
func slipAt(before, token, next, after hclsyntax.Token) string {
	if before.Type == hclsyntax.TokenNewline && token.Type == hclsyntax.TokenIdent && next.Type == hclsyntax.TokenColon {
		return fmt.Sprintf("an attribute takes an equals sign. Write %.60s = ...", token.Bytes)
	}
	isNumber := token.Type == hclsyntax.TokenNumberLit
	joined := fmt.Sprintf("%.30s%.30s", token.Bytes, next.Bytes)
	switch {
	case before.Type != hclsyntax.TokenEqual:
	case token.Type == hclsyntax.TokenApostrophe:
		return `text stands in straight double quotes: "like this".`
	case token.Type == hclsyntax.TokenDot && next.Type == hclsyntax.TokenNumberLit:
		return fmt.Sprintf("a number begins with a digit. Write 0%s.", joined)
	case isNumber && next.Type == hclsyntax.TokenIdent && after.Type != hclsyntax.TokenEqual:
		if _, err := ParseDuration(joined); err == nil {
			return fmt.Sprintf("a number takes no unit. A duration needs quotes: %q.", joined)
		}
		return `a number takes no unit. Write sizes in plain bytes, and durations in quotes, such as "15m".`
	case isNumber && next.Type == hclsyntax.TokenComma && after.Type == hclsyntax.TokenNumberLit:
		return "a number has no comma. Write 0.05 or 1024, and a list in brackets: [0, 2]."
	case isNumber && next.Type == hclsyntax.TokenPercent && endsValue(after):
		return "a share is a number from 0 to 1, so 5% is 0.05."
	}
	return ""
}

func endsValue(token hclsyntax.Token) bool {
	return token.Type == hclsyntax.TokenNewline || token.Type == hclsyntax.TokenComment || token.Type == hclsyntax.TokenCBrace
}
