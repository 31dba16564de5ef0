package matrixfile

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/medium"
)

var spellings = map[string]string{
	"plain":           "0,0.007,1\n0.5,0,0.25\n1,0.125,0",
	"spaced":          "0, 0.007, 1\n0.5, 0, 0.25\n1, 0.125, 0\n\n",
	"semicolons":      "sep=;\n0;0,007;1\n0,5;0;0,25\n1;0,125;0\n",
	"tabs":            "0\t0,007\t1\n0,5\t0\t0,25\n1\t0,125\t0\n",
	"numpy":           "# rates, by sender\n0e0 7e-3 1e0\n5e-1 0 2.5e-1\n1  1.25e-1 0\n",
	"quoted commas":   "0,\"0,007\",1\n\"0,5\",0,\"0,25\"\n1,\"0,125\",0\n",
	"percent":         "0%;0,7 %;100%\n50%;0%;25%\n100%;12,5%;0%\n",
	"header":          "ap,m 1,m 2\n0,0.007,1\n0.5,0,0.25\n1,0.125,0\n",
	"labels":          "ap,0,0.007,1\nm 1,0.5,0,0.25\nm 2,1,0.125,0\n",
	"pandas":          ",0,1,2\n0,0,0.007,1\n1,0.5,0,0.25\n2,1,0.125,0\n",
	"numbered header": "1,2,3\n0,0.007,1\n0.5,0,0.25\n1,0.125,0\n",
	"sheet":           ";Rates, 2024;;;\n;;;;\n;from/to;a;b;c;\n;a;;0,007;1;\n;b;0,5;-;0,25;\n;c;1;0,125;;\n;;;;\n",
	"remarks":         ",a,b,c,note\na,,0.007,1,\"new, 2024\"\nb,0.5,,0.25,\nc,1,0.125,,by the pump, noisy\n",
	"remarks first":   "a,new,0,0.007,1\nb,old,0.5,0,0.25\nc,,1,0.125,0\n",
	"serial numbers":  "x,ap,4711,4242\nap,0,0.007,1\n4711,0.5,0,0.25\n4242,1,0.125,0\n",
	"note":            "0,0.007,1\n0.5,0,0.25\n1,0.125,0\nMeasured in May,,\n",
}

// parseFor reads a matrix for stations that none of its labels names.
func parseFor(text string, stations int) (medium.Matrix, error) {
	s, err := parse(text)
	if err != nil {
		return nil, err
	}
	matrix, _, err := s.seat(slices.Repeat([]string{"?"}, stations))
	return matrix, err
}

func TestSpellingsGiveTheSameMatrix(t *testing.T) {
	want := medium.Matrix{{0, 0.007, 1}, {0.5, 0, 0.25}, {1, 0.125, 0}}
	for name, text := range spellings {
		if got, err := parseFor(text, len(want)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestTwoStationsAreNotTakenForTheirNumbers(t *testing.T) {
	for _, text := range []string{"0,1\n1,0", "0,1\n0,1\n1,0", ",0,1\n0,0,1\n1,1,0"} {
		if got, err := parseFor(text, 2); err != nil || !reflect.DeepEqual(got, medium.Matrix{{0, 1}, {1, 0}}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "1: there are no error rates",
		"0,0,0\n0.1,0,0\n":                   "1: this row has 3 values and there are 2 rows",
		"0,0,0\n\n0,0\n0,0,0":                "3: this row has 2 values",
		"0,0,5,0,0\n0,5,0,0":                 "semicolons",
		"0,50\n0.5,0":                        `1: value 2 is "50"`,
		"0,,0\n0,0,0\n0,0,0":                 `1: value 2 is ""`,
		"0,0,0\n#N/A,0,0\n0,0,0":             `2: value 1 is "#N/A"`,
		"ap,m-0,0.1\nm-0,m-1,0.1\nm-1,m-2,0": "needs the headings from, to and per",
		",a,b\na,0,0\nb,0,0\nTotal,0,0":      "rows of totals",
		"0,NaN\n0,0":                         `1: value 2 is "NaN"`,
		",a,b\nb,0.1,0\na,0,0.2":             "2: row 1 is \"b\" but column 1 is \"a\"",
		strings.Repeat("0\n", 5000):          "limit of 4096",
		strings.Repeat("0,", 5000) + "\n":    "limit of 4096",
	} {
		if _, err := parseFor(text, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Add("from,to,per\na,b,0.1\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parseFile("f.csv", []byte(text))
		if err != nil {
			return
		}
		model, _, _ := file.For([]string{"a", "b", "c"})
		matrix, _ := model.(medium.Matrix)
		for _, row := range matrix {
			for _, per := range row {
				if len(row) != len(matrix) || !(per >= 0 && per <= 1) {
					t.Fatalf("%v is no matrix of rates", matrix)
				}
			}
		}
	})
}
