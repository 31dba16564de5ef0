package gridlabd

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// branch is an #if that is open.
type branch struct {
	at           position
	active, done bool // done once a part has been taken, or if the whole lies in a part that is not
}

func (m *macros) branch(at position, open []branch, name, argument string) ([]branch, error) {
	if strings.HasPrefix(name, "if") {
		if len(open) == maxNesting {
			return nil, at.errorf("conditions nest deeper than the limit of %d; close some with #endif", maxNesting)
		}
		open = append(open, branch{at: at, done: len(open) > 0 && !open[len(open)-1].active})
	} else if len(open) == 0 {
		return nil, at.errorf("this #%s has no #if; remove it", name)
	}
	b := &open[len(open)-1]
	if b.active = false; name == "endif" {
		return open[:len(open)-1], nil
	}
	if b.done {
		return open, nil
	}
	_, defined := m.variables[argument]
	switch name {
	case "else":
		b.active = true
	case "ifdef", "ifndef":
		b.active = defined == (name == "ifdef")
	case "ifexist", "ifmissing":
		b.active = (m.find(at, localPath(unquote(argument))) != nil) == (name == "ifexist")
	default:
		found := comparison.FindStringSubmatch(argument)
		if found == nil {
			return nil, at.errorf("the condition %.60q is no comparison; write one such as NAME==1", argument)
		}
		b.active = m.holds(strings.TrimSpace(found[1]), found[2], unquote(strings.TrimSpace(found[3])))
	}
	b.done = b.active
	return open, nil
}

var comparison = regexp.MustCompile(`^([^=!<>]*)(==|!=|<=|>=|<|>)(.*)`)

func (m *macros) holds(left, operator, right string) bool {
	left = unquote(cmp.Or(m.variables[left], left))
	order := strings.Compare(left, right)
	if a, err := strconv.ParseFloat(left[:min(len(left), 40)], 64); err == nil {
		if b, err := strconv.ParseFloat(right, 64); err == nil {
			order = cmp.Compare(a, b)
		}
	}
	if operator == "!=" {
		return order != 0
	}
	return strings.Contains(operator, []string{"<", "=", ">"}[order+1])
}
