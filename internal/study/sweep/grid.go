package sweep

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// MaxRuns is the most runs of one sweep.
const MaxRuns = 1_000_000

// Variable is a variable of the topology and the values that it takes in turn.
type Variable struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// ParseVariable reads NAME=A,B. A comma inside brackets or quotes belongs to its
// value, and quotes around a whole value are dropped.
func ParseVariable(setting string) (Variable, error) {
	name, list, ok := strings.Cut(setting, "=")
	v := Variable{Name: strings.TrimSpace(name)}
	if !ok || v.Name == "" {
		return v, errors.New("write NAME=VALUE or NAME=A,B,C")
	}
	values, err := split(list)
	if err != nil {
		return v, err
	}
	seen := map[string]bool{}
	for _, value := range values {
		if value = strings.TrimSpace(value); value == "" {
			return v, errors.New(`a value is missing; write "" for empty text`)
		}
		if len(value) >= 2 && value[0] == '"' && strings.IndexByte(value[1:], '"') == len(value)-2 {
			value = value[1 : len(value)-1]
		}
		if seen[value] {
			return v, fmt.Errorf("%.60q is listed twice", value)
		}
		seen[value], v.Values = true, append(v.Values, value)
	}
	return v, nil
}

func split(list string) ([]string, error) {
	var values []string
	depth, quoted, from := 0, false, 0
	for i := 0; i < len(list) && depth >= 0; i++ {
		switch c := list[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{' || c == '(':
			depth++
		case c == ']' || c == '}' || c == ')':
			depth--
		case c == ',' && depth == 0:
			values, from = append(values, list[from:i]), i+1
		}
	}
	if depth != 0 || quoted {
		return nil, errors.New("its brackets or quotes do not pair up")
	}
	return append(values, list[from:]), nil
}

// Combinations lists every choice of values. The last variable changes fastest.
func Combinations(variables []Variable, seeds int) ([]map[string]string, error) {
	all := []map[string]string{{}}
	for i, v := range variables {
		if slices.ContainsFunc(variables[:i], func(earlier Variable) bool { return earlier.Name == v.Name }) {
			return nil, fmt.Errorf("--var %s is given twice. List its values once, as in --var %[1]s=A,B", v.Name)
		}
		if len(all)*len(v.Values)*seeds > MaxRuns {
			return nil, fmt.Errorf("that is more than the limit of %d runs. Use fewer values or seeds", MaxRuns)
		}
		var longer []map[string]string
		for _, before := range all {
			for _, value := range v.Values {
				vars := maps.Clone(before)
				vars[v.Name] = value
				longer = append(longer, vars)
			}
		}
		all = longer
	}
	return all, nil
}
