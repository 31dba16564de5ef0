package output

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// WriteJSON writes a result as result.json holds it. Devices get a line each and
// are encoded one by one, as there can be millions.
func WriteJSON(w io.Writer, r *result.Result) error {
	rest := *r
	rest.Devices = nil
	text, err := json.MarshalIndent(&rest, "", "  ")
	if err != nil {
		return err
	}
	const key = "\n  \"devices\": "
	before, after, _ := bytes.Cut(text, []byte(key+"null"))
	out := bufio.NewWriter(w)
	put := func(parts ...[]byte) {
		for _, part := range parts {
			_, _ = out.Write(part) // Flush returns the first error
		}
	}
	put(before, []byte(key+"{"))
	separator := []byte(",\n    ")
	for i, name := range sortedNames(r.Devices) {
		quoted, _ := json.Marshal(name)
		device, err := json.Marshal(r.Devices[name])
		if err != nil {
			return err
		}
		put(separator[1-min(i, 1):], quoted, []byte(": "), device)
	}
	put([]byte("\n  }"), after, []byte("\n"))
	return out.Flush()
}

// sortedNames puts meter-2 before meter-10.
func sortedNames[V any](named map[string]V) []string {
	names := slices.AppendSeq(make([]string, 0, len(named)), maps.Keys(named))
	slices.SortFunc(names, compareNames)
	return names
}
