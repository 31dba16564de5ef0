package tests

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// elision is the line that stands for output which a page leaves out.
const elision = "..."

var figures = regexp.MustCompile(`\b[0-9a-f]{16}\b|\d[\d.,]*(?:(?:[mµ]s|[smh])[\d.]*)*`)

// outline is a text without its figures and its alignment.
func outline(text string) string {
	return strings.Join(strings.Fields(figures.ReplaceAllString(text, "#")), " ")
}

// excerpt is what a page ought to show of the printed lines, given what it shows at present.
// Each stretch between elisions starts at a line like its present first one. It keeps its number of
// paragraphs if it ends with an empty line, and otherwise its number of lines. A last one runs to the end.
func excerpt(shown, printed []string) (fresh []string, err error) {
	for skipping := false; len(shown) > 0; {
		if shown[0] == elision {
			fresh, shown, skipping = append(fresh, elision), shown[1:], true
			continue
		}
		start := startOf(shown[0], printed)
		if start < 0 || start > 0 && !skipping {
			return nil, fmt.Errorf("no line like %q comes next", shown[0])
		}
		printed = printed[start:]
		length := slices.Index(shown, elision)
		if length < 0 {
			return append(fresh, printed...), nil
		}
		taken := min(length, len(printed))
		if shown[length-1] == "" {
			taken = paragraphsLike(shown[:length], printed)
		}
		fresh, shown, printed = append(fresh, printed[:taken]...), shown[length:], printed[taken:]
	}
	return fresh, nil
}

// startOf insists on the first word, so that no update turns a failure into a pass behind the prose's back.
func startOf(line string, printed []string) int {
	if at := slices.IndexFunc(printed, func(got string) bool { return outline(got) == outline(line) }); at >= 0 {
		return at
	}
	first, _, _ := strings.Cut(outline(line), " ")
	return slices.IndexFunc(printed, func(got string) bool { return strings.HasPrefix(outline(got)+" ", first+" ") })
}

// paragraphsLike counts the printed lines that hold as many empty ones as shown does.
func paragraphsLike(shown, printed []string) (lines int) {
	for _, line := range shown {
		if line == "" {
			next := slices.Index(printed[lines:], "")
			if next < 0 {
				return len(printed)
			}
			lines += next + 1
		}
	}
	return lines
}

func TestExcerpt(t *testing.T) {
	printed := strings.Split("FAILED: 3 of 9|took 2s||Name Hops|a 1|b 2||Results are in x", "|")
	for shown, want := range map[string]string{
		"":                                   "",
		"FAILED: 4 of 9|...":                 "FAILED: 3 of 9|...",
		"FAILED: 4|...|Name Hops|a 7||...":   "FAILED: 3 of 9|...|Name Hops|a 1|b 2||...",
		"...|Name Hops|a 7|...|Results":      "...|Name Hops|a 1|...|Results are in x",
		"FAILED:":                            strings.Join(printed, "|"),
		"PASSED: 3 of 9|...":                 "error",
		"took 2s|...":                        "error",
		"...|Results are in x|...|Name Hops": "error",
	} {
		fresh, err := excerpt(strings.Split(shown, "|")[:min(len(shown), strings.Count(shown, "|")+1)], printed)
		if err != nil {
			fresh = []string{"error"}
		}
		if got := strings.Join(fresh, "|"); got != want {
			t.Errorf("%s became %s, want %s", shown, got, want)
		}
	}
}
