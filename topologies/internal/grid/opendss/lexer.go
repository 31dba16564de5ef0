package opendss

import (
	"strings"
)

// param is one value of a command, with or without a name.
type param struct {
	name, value string
	quoted      bool
	split       bool // a comma and a digit follow at once, as in 1,5
}

const (
	openers = `"'([{`
	closers = `"')]}`
	blanks  = " \t\u00a0"
)

// lexer cuts one line into params.
type lexer struct {
	rest      string
	variables map[string]string
}

// next reports false at the end of the line or at a comment.
func (l *lexer) next() (p param, ok bool) {
	if l.rest = strings.TrimLeft(l.rest, blanks); l.rest == "" || startsComment(l.rest) {
		return p, false
	}
	p.value, p.quoted = l.token()
	if after, named := strings.CutPrefix(strings.TrimLeft(l.rest, blanks), "="); named {
		p.name, l.rest = strings.ToLower(p.value), strings.TrimLeft(after, blanks)
		p.value, p.quoted = l.token()
	}
	p.split = !p.quoted && len(l.rest) > 1 && l.rest[0] == ',' && '0' <= l.rest[1] && l.rest[1] <= '9'
	l.rest = strings.TrimPrefix(strings.TrimLeft(l.rest, blanks), ",")
	l.substitute(&p)
	return p, true
}

func startsComment(text string) bool {
	return strings.HasPrefix(text, "!") || strings.HasPrefix(text, "//")
}

// token reads up to the first closing quote: as in OpenDSS, quotes of one kind do not nest.
func (l *lexer) token() (text string, quoted bool) {
	if l.rest == "" {
		return "", false
	}
	if kind := strings.IndexByte(openers, l.rest[0]); kind >= 0 {
		text, l.rest, _ = strings.Cut(l.rest[1:], closers[kind:kind+1])
		return strings.Trim(text, blanks), true
	}
	end := len(l.rest)
	for i, r := range l.rest {
		if r == ' ' || r == '\t' || r == '\u00a0' || r == ',' || r == '=' || startsComment(l.rest[i:]) {
			end = i
			break
		}
	}
	text, l.rest = l.rest[:end], l.rest[end:]
	return text, false
}

// substitute replaces @name, also before the nodes of a bus.
func (l *lexer) substitute(p *param) {
	if !strings.HasPrefix(p.value, "@") {
		return
	}
	name, _, _ := strings.Cut(p.value, ".")
	if value, known := l.variables[strings.ToLower(name)]; known {
		p.value, p.quoted = value+p.value[len(name):], true
	}
}

// items cuts an array into at most that many values.
func (l *lexer) items(array string, most int) []param {
	inner := lexer{rest: array, variables: l.variables}
	var items []param
	for item, ok := inner.next(); ok && len(items) < most; item, ok = inner.next() {
		if item.value != "" {
			item.split = false
			items = append(items, item)
		}
	}
	return items
}

func (p param) yes() bool { return p.value != "" && strings.ContainsRune("yYtT", rune(p.value[0])) }

// vocabulary resolves abbreviations as OpenDSS does: to the first word that begins so.
type vocabulary struct {
	words []string
	index map[string]int
}

func newVocabulary(lists ...string) vocabulary {
	v := vocabulary{words: strings.Fields(strings.Join(lists, " ")), index: map[string]int{}}
	for i := len(v.words) - 1; i >= 0; i-- {
		for length := range len(v.words[i]) {
			v.index[v.words[i][:length+1]] = i
		}
	}
	for i, word := range v.words {
		v.index[word] = i
	}
	return v
}

// expand is "" for an unknown word.
func (v vocabulary) expand(word string) string {
	if i, known := v.index[strings.ToLower(word)]; known {
		return v.words[i]
	}
	return ""
}
