package topologies

import (
	"bytes"
	"strconv"
	"unicode"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// parse returns nil if the syntax is wrong.
func (l *loader) parse() *hclsyntax.Body {
	if bytes.HasPrefix(bytes.TrimSpace(l.source), []byte("{")) {
		l.errorAt(hcl.Range{}, "this looks like JSON, and a topology is HCL. To run a grid file, use: remplictl init --grid FILE")
		return nil
	}
	if roughTokens(l.source) > maxTokens {
		l.errorAt(hcl.Range{}, "the file has more than the limit of %d words and signs. Use count to repeat blocks.", maxTokens)
		return nil
	}
	if !l.shallow(l.source) {
		return nil
	}
	file, found := hclsyntax.ParseConfig(l.source, l.file, hcl.InitialPos)
	if found.HasErrors() {
		l.explainSlips(found)
		return nil
	}
	body, _ := file.Body.(*hclsyntax.Body)
	return body
}

// roughTokens counts without lexing, as a token takes hundreds of times the room of its text.
func roughTokens(source []byte) (tokens int) {
	inWord := false
	for _, r := range string(source) {
		wordy := unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_'
		if r != ' ' && r != '\t' && (!wordy || !inWord) {
			tokens++
		}
		inWord = wordy
	}
	return tokens
}

// shallow checks the limits that keep the recursive parser and evaluator within their stack.
func (l *loader) shallow(source []byte) bool {
	type level struct {
		operators int // since the item began, those of enclosing levels included
		inherited int
		byLine    bool // a newline ends an item
	}
	tokens, _ := hclsyntax.LexConfig(source, l.file, hcl.InitialPos)
	levels := []level{{byLine: true}}
	for i, token := range tokens {
		top := &levels[len(levels)-1]
		switch token.Type {
		case hclsyntax.TokenOBrack, hclsyntax.TokenTemplateControl:
			top.operators++
			fallthrough
		case hclsyntax.TokenOBrace, hclsyntax.TokenOParen, hclsyntax.TokenOQuote, hclsyntax.TokenOHeredoc, hclsyntax.TokenTemplateInterp:
			levels = append(levels, level{top.operators, top.operators, token.Type == hclsyntax.TokenOBrace && !beginsFor(tokens[i+1:])})
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenCQuote, hclsyntax.TokenCHeredoc, hclsyntax.TokenTemplateSeqEnd:
			levels = levels[:max(1, len(levels)-1)]
		case hclsyntax.TokenComma:
			top.operators = top.inherited
		case hclsyntax.TokenNewline, hclsyntax.TokenComment:
			if top.byLine && bytes.HasSuffix(token.Bytes, []byte("\n")) {
				top.operators = top.inherited
			}
		case hclsyntax.TokenNumberLit:
			if !modestNumber(token.Bytes) {
				l.errorAt(token.Range, "this number is too large, too small or too long.")
				return false
			}
		case hclsyntax.TokenIdent, hclsyntax.TokenQuotedLit, hclsyntax.TokenStringLit, hclsyntax.TokenInvalid, hclsyntax.TokenBadUTF8:
		default:
			top.operators++
		}
		if len(levels) > maxNesting {
			l.errorAt(token.Range, "nesting deeper than the limit of %d levels. Close what is open, or move parts into locals.", maxNesting)
			return false
		}
		if top.operators > maxOperators {
			l.errorAt(token.Range, "more than the limit of %d operators in one expression. Move parts into locals.", maxOperators)
			return false
		}
	}
	return true
}

func beginsFor(tokens hclsyntax.Tokens) bool {
	for _, token := range tokens {
		if token.Type != hclsyntax.TokenNewline && token.Type != hclsyntax.TokenComment {
			return token.Type == hclsyntax.TokenIdent && string(token.Bytes) == "for"
		}
	}
	return false
}

// modestNumber rules out literals such as 1e999999999, which take minutes to print or round.
func modestNumber(literal []byte) bool {
	const maxDigits = 400
	if len(literal) > maxDigits {
		return false
	}
	at := bytes.IndexAny(literal, "eE")
	if at < 0 {
		return true
	}
	exponent, _ := strconv.Atoi(string(literal[at+1:]))
	return -maxDigits <= exponent && exponent <= maxDigits
}
