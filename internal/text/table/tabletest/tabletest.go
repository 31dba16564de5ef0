// Package tabletest writes small workbooks and archives for tests to read.
//
// It imports nothing else from this module.
package tabletest

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Sheet has a nil for each empty cell.
type Sheet struct {
	Name string
	Rows [][]any
}

// Workbook gives the bytes of an xlsx file.
func Workbook(t testing.TB, sheets ...Sheet) []byte {
	t.Helper()
	file := excelize.NewFile()
	defer file.Close()
	must(t, file.SetSheetName("Sheet1", sheets[0].Name))
	for _, sheet := range sheets {
		_, err := file.NewSheet(sheet.Name)
		must(t, err)
		for i, row := range sheet.Rows {
			must(t, file.SetSheetRow(sheet.Name, fmt.Sprintf("A%d", i+1), &row))
		}
	}
	raw, err := file.WriteToBuffer()
	must(t, err)
	return raw.Bytes()
}

// Zip gives the bytes of an archive with the members in the order of their names.
func Zip(t testing.TB, members map[string]string) []byte {
	t.Helper()
	var raw bytes.Buffer
	archive := zip.NewWriter(&raw)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		member, err := archive.Create(name)
		must(t, err)
		_, err = io.WriteString(member, members[name])
		must(t, err)
	}
	must(t, archive.Close())
	return raw.Bytes()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
