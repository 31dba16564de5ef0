package grid

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var uuid = regexp.MustCompile(`[[:xdigit:]]{8}-?(?:[[:xdigit:]]{4}-?){3}[[:xdigit:]]{12}`)

// forPeople puts the name first if the identifier is one that nobody could type.
func forPeople(id, name string) (first, second string) {
	if name != "" && len(id) >= 32 && uuid.MatchString(id) {
		return name, id
	}
	if name == id {
		return id, ""
	}
	return id, name
}

// called is how a message speaks of an element.
func called(id, name string) string {
	if first, second := forPeople(id, name); first != id || second == "" {
		return first
	}
	return fmt.Sprintf("%s (%s)", id, name)
}

// namer counts the uses of each name.
type namer map[string]int

// name gives a device's name, the element's name unless that holds it, and the device's name made the other way.
func (n namer) name(kind, id, name, suffix string) (full, label, alias string) {
	first, second := forPeople(printable(id), printable(name))
	if second != "" {
		alias = kind + "-" + second + suffix
	}
	if second == printable(name) {
		label = second
	}
	return n.next(kind, first+suffix), label, alias
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, text)
}

// next numbers a name that is taken, in the middle, so that it still ends in the identifier.
func (n namer) next(kind, id string) string {
	plain := kind + "-" + id
	name := plain
	for n[name] > 0 {
		n[plain]++
		name = fmt.Sprintf("%s-%d-%s", kind, n[plain], id)
	}
	n[name]++
	return name
}
