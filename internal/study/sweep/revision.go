package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// SetAside renames the summary files in a folder, and the others named, if they
// are of another revision of the model. This program cannot compute them again,
// and only they say which values each of the kept runs had.
func SetAside(folder *output.Folder, others ...string) (revision int, kept []string, err error) {
	summary, err := os.Open(folder.File(summaryFile))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil, nil
	} else if err != nil {
		return 0, nil, err
	}
	revision = result.StoredRevision(statedRevision(summary))
	if err := summary.Close(); err != nil || revision == result.ModelRevision {
		return revision, nil, err
	}
	// The summary goes last, so that an interruption leaves the rest to the next call.
	names := append(slices.Clone(others), estimatesFile, runsFile, summaryFile)
	mark := freeMark(folder, names, revision)
	for _, name := range names {
		if err := os.Rename(folder.File(name), folder.File(marked(name, mark))); err == nil {
			kept = append(kept, marked(name, mark))
		} else if !errors.Is(err, fs.ErrNotExist) {
			return revision, kept, output.WriteError(folder.File(marked(name, mark)), err)
		}
	}
	return revision, kept, nil
}

// statedRevision reads no further than a summary's points, since it can be large.
func statedRevision(summary io.Reader) (revision int) {
	decoder := json.NewDecoder(summary)
	for key, err := decoder.Token(); err == nil && key != "points"; key, err = decoder.Token() {
		switch key {
		case json.Delim('{'):
		case "model_revision":
			_ = decoder.Decode(&revision) // one that is no number is not stated
			return revision
		default:
			_ = decoder.Decode(new(json.RawMessage)) // the next token fails too
		}
	}
	return 0
}

func marked(name, mark string) string {
	extension := filepath.Ext(name)
	return strings.TrimSuffix(name, extension) + "." + mark + extension
}

// freeMark finds a mark that none of the names has yet.
func freeMark(folder *output.Folder, names []string, revision int) string {
	mark := fmt.Sprintf("revision-%d", revision)
	taken := func(name string) bool {
		_, err := os.Lstat(folder.File(marked(name, mark)))
		return err == nil
	}
	for attempt := 2; slices.ContainsFunc(names, taken); attempt++ {
		mark = fmt.Sprintf("revision-%d-%d", revision, attempt)
	}
	return mark
}
