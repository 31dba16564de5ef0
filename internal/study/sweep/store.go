package sweep

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// runsFolder is where, in a sweep's folder, each run's result is kept.
const runsFolder = "runs"

// Store keeps finished runs. Several sweeps may share one, even at once.
type Store struct {
	folder  string
	program string
}

// OpenStore makes or reopens the store in a sweep's folder. program must differ
// between any two builds that could give different results.
func OpenStore(folder, program string) (*Store, error) {
	runs := filepath.Join(folder, runsFolder)
	if err := os.MkdirAll(runs, 0o777); err != nil {
		return nil, output.WriteError(folder, err)
	}
	probe, err := os.CreateTemp(runs, "*.part")
	if err != nil {
		return nil, output.WriteError(runs, err)
	}
	return &Store{folder, program}, errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// name is the file of a plan's result, within the folder. Neither the name of
// the topology nor its comments change it.
func (s *Store) name(p *plan.Plan) (string, error) {
	bare := *p
	bare.Name, bare.Expectations = "", slices.Clone(p.Expectations)
	for i := range bare.Expectations {
		bare.Expectations[i].Where = ""
	}
	hash := sha256.New()
	buffered := bufio.NewWriter(hash)
	if err := errors.Join(msgpack.NewEncoder(buffered).EncodeMulti(s.program, result.Format, result.ModelRevision, &bare), buffered.Flush()); err != nil {
		return "", fmt.Errorf("hashing the plan: %w", err)
	}
	return fmt.Sprintf("%s/%x.json", runsFolder, hash.Sum(nil)[:16]), nil
}

func (s *Store) read(name string) ([]byte, error) { return os.ReadFile(filepath.Join(s.folder, name)) }

// get returns nil unless the file holds a whole result of this model.
func (s *Store) get(name string) *result.Result {
	var r result.Result
	text, err := s.read(name)
	if err != nil || json.Unmarshal(text, &r) != nil || r.Format != result.Format || r.Partial || r.Fingerprint == "" {
		return nil
	}
	if result.StoredRevision(r.ModelRevision) != result.ModelRevision || hasNil(r.Traffic) || hasNil(r.Segments) || hasNil(r.Faults) {
		return nil
	}
	return &r
}

func hasNil[V any](named map[string]*V) bool {
	for _, value := range named {
		if value == nil {
			return true
		}
	}
	return false
}

// put makes a file that appears whole or not at all.
func (s *Store) put(name string, r *result.Result) error {
	path := filepath.Join(s.folder, name)
	file, err := os.Create(fmt.Sprintf("%s.%s.part", path, rand.Text()))
	if err != nil {
		return output.WriteError(path, err)
	}
	if err = errors.Join(output.WriteJSON(file, r), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return output.WriteError(path, err)
	}
	return nil
}
