package textfile

import (
	"strings"
	"unicode"
)

// Printable keeps a file's text from steering the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
