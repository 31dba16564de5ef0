package pandapower

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/remplictl/rempli/internal/text/jsonfile"
	"github.com/remplictl/rempli/internal/text/textfile"
)

// object is a JSON object whose values are parsed only if they are needed.
type object map[string]json.RawMessage

// openNet finds the tables. Version 2.0 wraps them in a string, and some exporters leave the wrapper out.
func openNet(text []byte) (object, error) {
	// A program that stores the result of to_json with json.dump encodes it twice.
	const mostEncodings = 3
	for range mostEncodings {
		if trimmed := bytes.TrimSpace(text); bytes.HasPrefix(trimmed, []byte(`"`)) {
			text = unquote(trimmed)
		}
	}
	var net object
	if err := unmarshal(text, &net); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d: this is not whole, valid JSON (%w); write it again with pandapower.to_json, without encryption",
				textfile.LineAt(text, int(syntax.Offset)), err)
		}
		return nil, errNotANet
	}
	if inner, wrapped := net["_object"]; wrapped {
		net = nil
		if err := unmarshal(unquote(inner), &net); err != nil {
			return nil, errNotANet
		}
	}
	if net["bus"] == nil {
		return nil, errNotANet
	}
	return net, nil
}

var errNotANet = errors.New("this JSON has no bus table, so it is not a pandapower network; write one with pandapower.to_json, without encryption")

// unquote gives the JSON inside a string, and any other value as it is.
func unquote(value []byte) []byte {
	var inner string
	if bytes.HasPrefix(value, []byte(`"`)) && json.Unmarshal(value, &inner) == nil {
		return []byte(inner)
	}
	return value
}

// unmarshal also takes NaN and Infinity, which Python writes, as null.
func unmarshal(text []byte, into any) error {
	err := json.Unmarshal(text, into)
	if _, invalid := errors.AsType[*json.SyntaxError](err); invalid {
		return json.Unmarshal(jsonfile.WithoutNaN(text), into)
	}
	return err
}
