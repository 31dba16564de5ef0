package table_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/internal/text/table/tabletest"
)

var columns = []table.Column{
	{Key: "from", Headings: []string{"from", "von"}, Required: true},
	{Key: "to", Required: true},
	{Key: "length", Headings: []string{"length", "Länge"}, Units: []string{"m", "km"}, Required: true, Numeric: true},
	{Key: "note"},
}

// describe lists the unit, then each row as line:from>to=length.
func describe(raw []byte) (string, error) {
	t, err := table.Parse("f", raw, columns)
	if err != nil {
		return "", err
	}
	text := t.Unit("length")
	for _, row := range t.Rows {
		length, err := t.Number(row, "length")
		if err != nil {
			return "", err
		}
		text += fmt.Sprintf(" %d:%s>%s=%g", row.Line, t.Text(row, "from"), t.Text(row, "to"), length)
	}
	for _, row := range t.Skipped {
		text += fmt.Sprintf(" skip:%d", row.Line)
	}
	return strings.TrimSpace(text), nil
}

var readable = [][2]string{
	{"from,to,length\na,b,1.5\n", "2:a>b=1.5"},
	{"List, of cables;;\n;;\nFrom;To;Length (m)\na 1;b;1,5", "m 4:a 1>b=1.5"},
	{"From here to there, length unknown\nfrom\tto\tlength_km\na\tb\t2\n", "km 3:a>b=2"},
	{"From To Length\nfrom;to;length;note\na;b;2\n", "3:a>b=2"},
	{"sep=;\r\nVON ; TO ; L\xe4nge in m\r\n\"a;1\" ; \"b \"\"x\"\"\" ; 1 200,5\r\n", `m 3:a;1>b "x"=1200.5`},
	{"lengthKm,to,from\n\"1,5\",b,a\n", "km 2:a>b=1.5"},
	{"from  to     length [m]\na 1   b 2    3\n", "m 2:a 1>b 2=3"},
	{"from;to;length\na;Bär;1\nB\xe4r;b;2\n", "2:a>Bär=1 3:Bär>b=2"},
	{"from;to;length\na;b;1\nTotal:;all;1\n", "2:a>b=1 skip:3"},
	{"from to length\na b 3\n", "2:a>b=3"},
	{"```\n| from | to | length |\n|---|---|---|\n| a | b | 3 |\n```\n", "4:a>b=3"},
	{"from;to;length\n;;(km)\na;b;3 km\nfrom;to;length\nFeeder 2\nb;c;1e1\nTotal;;13\n", "km 3:a>b=3 6:b>c=10 skip:5 skip:7"},
	{"from;to;length\n\"a\nb\";c;1\nc;Ba\u0308r\u00a01;１２\n", "2:a b>c=1 4:c>Bär 1=12"},
	{"from;to;length\na;b;1.250\nb;c;2,5\n", "2:a>b=1250 3:b>c=2.5"},
	{"from;to;length\na;b;1,250\nb;c;0,125\n", "2:a>b=1.25 3:b>c=0.125"},
	{"from,to,length\na,b,\"1,250\"\nb,c,2.5\nc,d,\"1,234,567.5\"\n", "2:a>b=1250 3:b>c=2.5 4:c>d=1.2345675e+06"},
	{"from,to,length\na,b,1.250,\nb,c,50 %,\n", "2:a>b=1.25 3:b>c=0.5"},
	{"from;to;length (m);length (km)\n#1;total;5;0,005\n", "m 2:#1>total=5"},
}

func TestReadsTablesAsTheyAreTyped(t *testing.T) {
	for _, c := range readable {
		if got, err := describe([]byte(c[0])); got != c[1] {
			t.Errorf("%q: got %q, %v; want %q", c[0], got, err, c[1])
		}
	}
}

func TestRefusesWhatCouldBeMisread(t *testing.T) {
	for _, c := range [][2]string{
		{"", "f is empty"},
		{"title\nfrom;too;length\na;b;1", `f:2: no row has the headings that are needed: this one has "from | too | length" but nothing for to`},
		{"It runs from here to there at some length\n", "no row has the headings"},
		{"from;to;length;Length\n", `f:1: both "length" and "Length"`},
		{"from;to;length\na;b;1,250\n", `f:2: length is "1,250", which may have thousands or decimals`},
		{"from,to,length\na,b,1,5\n", "f:2: this row has 4 cells and there are 3 headings"},
		{"from,to,length,note\na,b,2,\na,b,1,5,\n", "f:3: this row has 5 cells"},
		{"from;to;length\na;b;1\nb,c,2\n", "f:3: this row is one cell"},
		{"from;to;length\n\"a;b;1\nb;\"c\";2\n", "f:2: a quote"},
		{"from;to;length\na;b;1 2\n", "not a number"},
		{"from;to;length\na;b;1.2.3\n", "not a number"},
		{"from;to;length\na;b;inf\n", "not a number"},
		{"from;to;length (m)\na;b;3 km\n", "not a number"},
		{"from;to;length\na;b;\n", "f:2: length is empty"},
		{"from;to;length\n" + strings.Repeat("a;", 2000), "limit of 1024 columns"},
		{"\xd0\xcf\x11\xe0", "save it as xlsx"},
		{"PK\x03\x04", "not a whole zip archive"},
	} {
		if got, err := describe([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q: got %q, %v; want %q", c[0], got, err, c[1])
		}
	}
}

func TestAChosenHeadingReplacesTheUsualOnes(t *testing.T) {
	chosen := []table.Column{{Key: "from"}, {Key: "to", Chosen: "FROM"}, {Key: "length", Chosen: "Weg", Units: []string{"km"}}}
	got, err := table.Parse("f", []byte("from;to;Weg [km]\na;b;1"), chosen)
	if err != nil || got.Has("from") || got.Text(got.Rows[0], "to") != "a" || got.Unit("length") != "km" {
		t.Fatalf("got %+v, %v", got, err)
	}
	if _, err := table.Parse("f", []byte("from;to\n"), chosen); !errors.Is(err, table.ErrNoHeadings) || !strings.Contains(err.Error(), `"Weg"`) {
		t.Fatalf("a chosen heading that is absent gave %v", err)
	}
}

func book(t testing.TB) []byte {
	return tabletest.Workbook(t,
		tabletest.Sheet{Name: "About", Rows: [][]any{{"from the planning office"}}},
		tabletest.Sheet{Name: "Cables", Rows: [][]any{{"Title"}, {}, {nil, "From", "To", "Length (m)"}, {nil, 1, "b ", "1.800"}, {nil, "b", "c", "2,5"}}})
}

func TestFindsTheSheetWithTheColumns(t *testing.T) {
	if got, err := describe(book(t)); got != "m 4:1>b=1800 5:b>c=2.5" {
		t.Fatalf("got %q, %v", got, err)
	}
}

func TestAWorkbooksStoredNumbersHaveDecimalPoints(t *testing.T) {
	for length, want := range map[any]string{1.125: "2:a>b=1.125", "1.120": "", "1,125": ""} {
		rows := [][]any{{"from", "to", "length"}, {"a", "b", length}}
		if got, err := describe(tabletest.Workbook(t, tabletest.Sheet{Name: "s", Rows: rows})); got != want {
			t.Errorf("%#v: got %q, %v", length, got, err)
		}
	}
}

// withSheet replaces the XML of the second sheet.
func withSheet(t testing.TB, change func(xml string) string) []byte {
	raw := book(t)
	source, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		t.Fatal(err)
	}
	parts := map[string]string{}
	for _, part := range source.File {
		content, _ := part.Open()
		text, _ := io.ReadAll(content)
		parts[part.Name] = string(text)
	}
	parts["xl/worksheets/sheet2.xml"] = change(parts["xl/worksheets/sheet2.xml"])
	return tabletest.Zip(t, parts)
}

func TestRefusesDamagedWorkbooks(t *testing.T) {
	for want, change := range map[string]func(string) string{
		"not whole, valid XML": func(xml string) string { return strings.Split(xml, `<row r="5"`)[0] },
		"200 times its size":   func(xml string) string { return xml + strings.Repeat(" ", 9<<20) },
		"nests deeper":         func(string) string { return strings.Repeat("<a>", 100) },
		"longer than":          func(string) string { return "<a>" + strings.Repeat("x", 2<<20) },
	} {
		if _, err := describe(withSheet(t, change)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range readable {
		f.Add([]byte(c[0]))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if _, err := describe(raw); err != nil && !strings.HasPrefix(err.Error(), "f") {
			t.Fatalf("the error names no file: %v", err)
		}
	})
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" t="inlineStr"><is><t>from</t></is></c><c t="s"><v>3</v></c><c t="s"><v>4</v></c></row><row><c><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		raw := withSheet(t, func(string) string { return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>" })
		if _, err := describe(raw); err != nil && !strings.HasPrefix(err.Error(), "f") {
			t.Fatalf("the error names no file: %v", err)
		}
	})
}
