package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/remplictl/rempli/internal/text/bounded"
)

// Workbook is an xlsx file. A sheet is parsed when it is asked for.
type Workbook struct {
	name        string
	file        *excelize.File
	cells, rows int // read so far
}

// IsWorkbook reports whether the bytes begin as a workbook does, in the present format or the old one.
func IsWorkbook(raw []byte) bool {
	return bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte(oldWorkbook))
}

const (
	oldWorkbook = "\xd0\xcf\x11\xe0"
	maxSheets   = 1000
)

// OpenWorkbook reads a workbook from bytes, which errors call name.
func OpenWorkbook(name string, raw []byte) (*Workbook, error) {
	if bytes.HasPrefix(raw, []byte(oldWorkbook)) {
		return nil, fmt.Errorf("%s is an xls workbook or has a password; save it as xlsx without one, or as CSV", name)
	}
	w := &Workbook{name: name}
	err := checkParts(raw)
	if err == nil {
		err = guarded(func() (err error) {
			// With both limits alike, nothing is unpacked to temporary files, so there is nothing to close.
			w.file, err = excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
			if err == nil && len(w.Sheets()) > maxSheets {
				return fmt.Errorf("it has more than the limit of %d sheets", maxSheets)
			}
			return err
		})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w; save it again as xlsx or CSV", name, err)
	}
	return w, nil
}

// guarded turns a panic of the library, which trusts a file's indices, into an error.
func guarded(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged (%v)", cause)
		}
	}()
	return call()
}

// maxOtherTags bounds the styles and the like, for each of which the library takes some hundred bytes.
const maxOtherTags = 2_000_000

// checkParts comes first because the library takes broken XML for the end of a sheet, and would lose rows silently.
func checkParts(raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return fmt.Errorf("this is not a whole zip archive (%w)", err)
	}
	if err := bounded.CheckRatio(archive, int64(len(raw))); err != nil {
		return err
	}
	var unpacked uint64
	for _, part := range archive.File {
		if unpacked += part.UncompressedSize64; unpacked > MaxBytes {
			return fmt.Errorf("it unpacks to more than the limit of %d MiB", MaxBytes>>20)
		}
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml") }) {
		return errors.New("this zip archive is no xlsx workbook")
	}
	tagsLeft := map[bool]int{true: 4 * MaxCells, false: maxOtherTags}
	for _, part := range archive.File {
		name := strings.ToLower(part.Name)
		if extension := path.Ext(name); extension != ".xml" && extension != ".rels" {
			continue
		}
		holdsCells := strings.Contains(name, "worksheets") || strings.Contains(name, "calcchain") || strings.Contains(name, "pivotcache")
		most := tagsLeft[holdsCells]
		if strings.Contains(name, "sharedstrings") {
			holdsCells, most = true, 4*MaxRows
		}
		tags, err := countTags(part, most)
		if err != nil {
			return fmt.Errorf("its part %.80s: %w", part.Name, err)
		}
		tagsLeft[holdsCells] -= tags
	}
	return nil
}

func countTags(part *zip.File, most int) (int, error) {
	content, err := part.Open()
	if err != nil {
		return 0, err
	}
	defer content.Close()
	for stream := bounded.NewXML(content); stream.Tags() <= most; {
		if _, err := stream.Token(); errors.Is(err, io.EOF) {
			return stream.Tags(), nil
		} else if err != nil {
			return 0, err
		}
	}
	return 0, fmt.Errorf("it has more than the limit of %d tags", most)
}

// Sheets lists the sheets' names.
func (w *Workbook) Sheets() []string { return w.file.GetSheetList() }

// Rows gives the rows of a sheet that hold something. Cells have their stored values, not
// their formatted ones: a truth value is 1 or 0, and a date a count of days.
func (w *Workbook) Rows(sheet string) ([]Row, error) { return w.first(sheet, MaxRows) }

func (w *Workbook) first(sheet string, most int) (rows []Row, err error) {
	line := 0
	err = guarded(func() error {
		source, err := w.file.Rows(sheet)
		if err != nil {
			return err
		}
		for len(rows) < most && source.Next() {
			line++
			cells, err := source.Columns(excelize.Options{RawCellValue: true})
			if err != nil {
				return err
			}
			// Empty rows and cells count too, since a few bytes can stand for a million of them.
			if w.cells, w.rows = w.cells+len(cells), w.rows+1; w.cells > MaxCells || w.rows > 8*MaxRows {
				return errTooManyRows
			}
			for i, cell := range cells {
				if len(cell) > maxCellBytes {
					return fmt.Errorf("a cell has more than the limit of %d bytes; shorten it", maxCellBytes)
				}
				w.cells += len(cell) / 16 // one shared string may fill every cell
				cells[i] = clean(cell)
			}
			for len(cells) > 0 && cells[len(cells)-1] == "" {
				cells = cells[:len(cells)-1]
			}
			if len(cells) > 0 {
				rows = append(rows, Row{line, cells})
			}
		}
		return source.Close()
	})
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", w.Place(sheet), line, err)
	}
	return rows, nil
}

// maxCellBytes is above what Excel allows.
const maxCellBytes = 128 << 10

// Place is what errors call a sheet.
func (w *Workbook) Place(sheet string) string { return fmt.Sprintf("%s[%.40s]", w.name, sheet) }

// Find gives the table on the first visible sheet that has the columns, and names the other sheets that have them too.
func (w *Workbook) Find(columns []Column) (*Table, error) {
	m, best, bestSheet := newMatcher(columns), candidate{score: -2}, ""
	var others []string
	for _, sheet := range w.Sheets() {
		if visible, _ := w.file.GetSheetVisible(sheet); !visible {
			continue
		}
		rows, err := w.first(sheet, maxPreamble)
		if err != nil {
			return nil, err
		}
		for i := range rows {
			rows[i].Cells = rows[i].Cells[:min(len(rows[i].Cells), MaxColumns)]
		}
		switch c := m.bestRow(rows); {
		case best.complete() && c.complete():
			others = append(others, sheet)
		case !best.complete() && c.score > best.score:
			best, bestSheet = c, sheet
		}
	}
	t, err := best.table(w.Place(bestSheet), columns)
	if err != nil {
		return nil, err
	}
	rows, err := w.Rows(bestSheet)
	if err != nil {
		return nil, err
	}
	t.marks.workbook, t.OtherSheets = true, others
	t.take(rows[best.position+1:], columns)
	return t, nil
}
