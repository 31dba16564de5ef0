package output

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/textfile"
)

// maxResultBytes is above the result of the largest network that a topology can hold.
const maxResultBytes = 4 << 30

// ReadResult reads the result in a results folder of any release. The path may also be that of the file.
// It returns the file's path too. No entry of the result's maps is nil.
func ReadResult(path string) (r *result.Result, file string, err error) {
	if file, err = findResult(path); err != nil {
		return nil, "", err
	}
	text, err := textfile.Read(file, maxResultBytes)
	if err != nil {
		return nil, "", err
	}
	const remedy = "`remplictl up DIR/" + ResolvedFile + "` makes it again"
	r = &result.Result{}
	err = json.Unmarshal(text, r)
	syntax, broken := errors.AsType[*json.SyntaxError](err)
	mismatch, mistyped := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case broken:
		return nil, "", fmt.Errorf("%s:%d: this is not whole, valid JSON (%w). Name a results folder; if this is one, %s", file, textfile.LineAt(text, int(syntax.Offset)), err, remedy)
	case r.Format > result.Format && r.Fingerprint != "":
		return nil, "", fmt.Errorf("%s has format %d, and this remplictl reads format %d. Install a newer one", file, r.Format, result.Format)
	case r.Fingerprint == "" || !mistyped && (r.Format < 1 || r.Devices == nil || r.Segments == nil):
		return nil, "", fmt.Errorf("%s is not the result of a run of remplictl. Name a folder that `remplictl up` wrote", file)
	case mistyped:
		return nil, "", fmt.Errorf("%s:%d: %.200s must not be a JSON %.40s; %s", file, textfile.LineAt(text, int(mismatch.Offset)), mismatch.Field, mismatch.Value, remedy)
	case err == nil:
		err = checkEntries(r)
	}
	if err != nil {
		return nil, "", fmt.Errorf("%s is damaged: %w; %s", file, err, remedy)
	}
	return r, file, nil
}

func findResult(path string) (string, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("there is no folder %s. Name one that `remplictl up` wrote", path)
	case err == nil && !info.IsDir() && filepath.Ext(path) == ".hcl":
		return "", fmt.Errorf("%s is a topology, not a result. Run `remplictl up %[1]s --out DIR`, and name DIR", path)
	case err != nil || !info.IsDir():
		return path, nil //nolint:nilerr // reading it says what is wrong
	}
	lacks := func(name string) bool {
		_, err := os.Stat(filepath.Join(path, name))
		return errors.Is(err, fs.ErrNotExist)
	}
	switch {
	case !lacks(ResultFile):
		return filepath.Join(path, ResultFile), nil
	case !lacks("sweep.json"):
		return "", fmt.Errorf("%s holds a sweep, not one run. Run the point that you mean with `remplictl up`, and name its folder", path)
	case !lacks(ResolvedFile):
		return "", fmt.Errorf("%s has no %s: its run is still going, or did not finish", path, ResultFile)
	}
	return "", fmt.Errorf("%s has no %s, so it is not the results folder of a run. Name one that `remplictl up` wrote", path, ResultFile)
}

func checkEntries(r *result.Result) error {
	if err := errors.Join(noneNull("device", r.Devices), noneNull("segment", r.Segments), noneNull("traffic", r.Traffic), noneNull("fault", r.Faults)); err != nil {
		return err
	}
	for name, d := range r.Devices {
		if d.Delivered < 0 || d.Failed < 0 || d.Delivered > d.Offered {
			return fmt.Errorf("the counts of device %.200q do not add up", name)
		}
	}
	for name, t := range r.Traffic {
		if t.Delivered < 0 || t.Failed < 0 || t.Delivered > t.Offered {
			return fmt.Errorf("the counts of traffic %.200q do not add up", name)
		}
	}
	return nil
}

func noneNull[T any](kind string, entries map[string]*T) error {
	for name, entry := range entries {
		if entry == nil {
			return fmt.Errorf("%s %.200q is null", kind, name)
		}
	}
	return nil
}
