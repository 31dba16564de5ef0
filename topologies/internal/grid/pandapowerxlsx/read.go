// Package pandapowerxlsx reads the workbooks of pandapower.to_excel. It turns sheets into
// tables, and leaves their meaning to the reader of pandapower's JSON.
//
// It imports the grid model, that reader and internal/text.
package pandapowerxlsx

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/pandapower"
)

// Format is a workbook with a sheet for each table, of pandapower 1 or later.
var Format = grid.Format{
	Name:      "pandapower-excel",
	Title:     "pandapower Excel",
	Recognise: func(in *grid.Input) bool { return in.Find(isNet) != nil },
	Read:      read,
}

var (
	busSheet   = regexp.MustCompile(`sheet [^>]*name=["']bus["']`)
	otherSheet = regexp.MustCompile(`sheet [^>]*name=["'](?:ext_grid|parameters|dtypes|trafo)["']`)
)

func isNet(f *grid.File) bool {
	sheets := f.SheetList()
	return busSheet.Match(sheets) && otherSheet.Match(sheets)
}

// isIdle is true of sheets that may be large and say nothing that is needed.
func isIdle(sheet string) bool {
	return strings.HasPrefix(sheet, "res_") || strings.HasPrefix(sheet, "_") || strings.HasSuffix(sheet, "std_types") ||
		strings.Contains(sheet, "profiles") || sheet == "dtypes" || sheet == "line_geodata"
}

func read(in *grid.Input, _ grid.ReadOptions) (*grid.Network, error) {
	file, err := in.Only("pandapower workbook", isNet)
	if err != nil {
		return nil, err
	}
	raw, err := file.Bytes()
	if err != nil {
		return nil, err
	}
	book, err := table.OpenWorkbook(file.Path, raw)
	if err != nil {
		return nil, err
	}
	tables := map[string]pandapower.Table{}
	for _, sheet := range book.Sheets() {
		if isIdle(sheet) {
			continue
		}
		rows, err := book.Rows(sheet)
		if err != nil {
			return nil, err
		}
		if tables[sheet], err = tableOf(rows); err != nil {
			return nil, fmt.Errorf("%s:%w", book.Place(sheet), err)
		}
	}
	if len(tables["bus"].Rows) == 0 {
		return nil, fmt.Errorf("%s has no sheet bus with buses in it; write the workbook with pandapower.to_excel", file.Path)
	}
	tables["parameters"] = inOneRow(tables["parameters"])
	n, err := pandapower.FromTables(tables)
	if err != nil {
		return nil, fmt.Errorf("%s: sheet %w", file.Path, err)
	}
	return n, nil
}

// tableOf takes the first column for the index if it has no heading, or one that says so. Otherwise rows count from 0.
func tableOf(rows []table.Row) (t pandapower.Table, err error) {
	if len(rows) == 0 {
		return t, nil
	}
	rows = fromHeadings(rows)
	header := rows[0].Cells
	if len(header) > table.MaxColumns || len(header)*len(rows) > table.MaxCells {
		return t, fmt.Errorf("%d: the sheet has more than the limit of %d columns or %d cells; remove those that are not needed", rows[0].Line, table.MaxColumns, table.MaxCells)
	}
	indexed := slices.Contains([]string{"", "index", "id", "unnamed: 0"}, strings.ToLower(header[0]))
	for _, heading := range header {
		t.Columns = append(t.Columns, columnName(heading))
	}
	for i, row := range rows[1:] {
		index := strconv.Itoa(i)
		if indexed {
			index = row.Cells[0]
		}
		if index == "" {
			index = "in-row-" + strconv.Itoa(row.Line)
		}
		for j, cell := range row.Cells {
			if j < len(header) && t.Columns[j] != "name" && strings.Contains(cell, ",") && decimalComma.MatchString(cell) {
				row.Cells[j] = strings.Replace(cell, ",", ".", 1)
			}
		}
		t.Index, t.Rows = append(t.Index, index), append(t.Rows, row.Cells)
	}
	return t, nil
}

// decimalComma is a number that was typed in as text. In kV, km and MVA, none has thousands.
var decimalComma = regexp.MustCompile(`^-?\d+,\d+$`)

func columnName(heading string) string { return strings.ReplaceAll(strings.ToLower(heading), " ", "_") }

// fromHeadings drops what someone has put above a table, and the empty columns before it.
func fromHeadings(rows []table.Row) []table.Row {
	rows = rows[max(0, slices.IndexFunc(rows, func(row table.Row) bool {
		return len(row.Cells) > 1 && slices.ContainsFunc(row.Cells, func(cell string) bool {
			return slices.Contains([]string{"vn_kv", "bus", "from_bus", "hv_bus"}, columnName(cell))
		})
	})):]
	margin := table.MaxColumns
	for _, row := range rows {
		margin = min(margin, slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }))
	}
	for i := range rows {
		rows[i].Cells = rows[i].Cells[margin:]
	}
	return rows
}

// inOneRow turns version 1's list of names and values into what later versions write.
func inOneRow(parameters pandapower.Table) pandapower.Table {
	if at := slices.Index(parameters.Index, "f_hz"); at >= 0 {
		return pandapower.Table{Columns: []string{"", "f_hz"}, Index: []string{"0"}, Rows: parameters.Rows[at : at+1]}
	}
	return parameters
}
