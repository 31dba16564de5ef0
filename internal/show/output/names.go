package output

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// compareNames orders by stem, then by the number that ends the name.
func compareNames(a, b string) int {
	stemA, stemB := stem(a), stem(b)
	if stemA != stemB {
		return strings.Compare(stemA, stemB)
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

func stem(name string) string {
	end := len(name)
	for end > 0 && '0' <= name[end-1] && name[end-1] <= '9' {
		end--
	}
	return name[:end]
}

// someOf lists the first few names and counts the rest.
func someOf(names []string) string {
	const shown = 5
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %s more", strings.Join(names[:shown-1], ", "), Count(len(names)-shown+1))
}

// NamesIn lists the names that any of the maps has, with meter-2 before meter-10.
func NamesIn[V any](named ...map[string]V) (names []string) {
	for _, each := range named {
		names = slices.AppendSeq(names, maps.Keys(each))
	}
	slices.SortFunc(names, compareNames)
	return slices.Compact(names)
}
