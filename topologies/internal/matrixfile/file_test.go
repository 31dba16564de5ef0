package matrixfile

import (
	"reflect"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/medium"
)

var street = []string{"ap", "near", "far"}

func ratesFor(text string) (rates medium.Matrix, warning string, err error) {
	file, err := parseFile("f.csv", []byte(text))
	if err != nil {
		return nil, "", err
	}
	model, warning, err := file.For(street)
	for from := 0; err == nil && from < len(street); from++ {
		rates = append(rates, make([]float64, len(street)))
		model.Row(from, rates[from])
		rates[from][from] = 0
	}
	return rates, warning, err
}

func TestNamesChooseTheStations(t *testing.T) {
	want := medium.Matrix{{0, 0.1, 1}, {0.2, 0, 0.3}, {1, 0.3, 0}}
	for name, text := range map[string]string{
		"in order":           ",ap,near,far\nap,,0.1,1\nnear,0.2,,0.3\nfar,1,0.3,",
		"alphabetical":       "from/to,ap,far,near\nap,,1,0.1\nfar,1,,0.3\nnear,0.2,0.3,",
		"no corner":          "far near ap\nfar 0 0.3 1\nnear 0.3 0 0.2\nap 1 0.1 0",
		"only a header":      "far,near,ap\n0,0.3,1\n0.3,0,0.2\n1,0.1,0",
		"only rows":          "far,0,0.3,1\nnear,0.3,0,0.2\nap,1,0.1,0",
		"numbered columns":   ",1,2,3\nfar,0,0.3,1\nnear,0.3,0,0.2\nap,1,0.1,0",
		"only rows sorted":   ",ap,near,far\nap,,0.1,1\nfar,1,0.3,\nnear,0.2,,0.3",
		"capitals":           ",AP,NEAR,FAR\nAp,,0.1,1\nFar,1,0.3,\nNear,0.2,,0.3",
		"remarks":            ";far;near;ap;remark\nfar;;30 %;100 %;since 2024\nnear;30 %;;20 %;\nap;100 %;10 %;;ok",
		"a heading too many": ",far,near,ap,remark\nfar,,0.3,1\nnear,0.3,,0.2\nap,1,0.1,",
		"a list":             "from,to,per\nap,near,0.1\nnear,ap,0.2\nnear,far,0.3\n",
		"a sheet's list":     "Survey;;;\nRemark;Sender;Receiver;PER (%)\nnew;ap;near;10\n;near;ap;20 %\n;far;near;30,0\n;far;far;\n;ap;far;100\n",
		"a workbook":         string(tabletest.Workbook(t, tabletest.Sheet{Name: "Links", Rows: [][]any{{"from", "to", "per"}, {"ap", "near", 0.1}, {"near", "ap", 0.2}, {"far", "near", 0.3}}})),
	} {
		if got, warning, err := ratesFor(text); err != nil || warning != "" || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %q, %v", name, got, warning, err)
		}
	}
}

func TestWhatIsDoubtfulIsWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		",ap,farr,near\nap,,0.1,1\nfarr,0.1,,1\nnear,1,1,": `To match by name, correct "farr"`,
		",ap,far,naer\nap,,0.1,1\nfar,0.1,,1\nnear,1,1,":   `correct "naer"`,
		"ap,0,0.1,1\nfar,0.1,0,1\nfar,1,1,0":               `correct "far"`,
		"from,to,per\nap,near,0.1":                         `no link names "far"`,
	} {
		got, warning, err := ratesFor(text)
		if err != nil || !strings.Contains(warning, want) || !reflect.DeepEqual(got, medium.Matrix{{0, 0.1, 1}, {0.1, 0, 1}, {1, 1, 0}}) {
			t.Errorf("%q: got %v, %q, %v", text, got, warning, err)
		}
	}
}

func TestWhatDoesNotFitTheStationsIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		",ap,far\nap,,0\nfar,0,":                        `f.csv: the matrix is for 2 stations, and the segment has 3; the matrix lacks "near"`,
		",ap,near,x\nap,,0,0\nx,0,0,\nnear,0,,0":        `f.csv:3: row 2 is "x" but column 2 is "near"`,
		"from,to,per\nap,naer,0":                        `f.csv:2: the segment has no station "naer"; did you mean "near"`,
		"from,to,per\nap,near,5":                        `f.csv:2: "5" is not an error rate`,
		"from,to,per\nap,near,0\nap,far,":               `f.csv:3:`,
		"from,to,per\nap,near,0\nap,far,0\nap,near,0.5": `f.csv:4: an earlier row`,
		"from,to,per (ppm)\nap,near,1":                  `error rates in "ppm"`,
		"from,to,snr\nap,near,12\nap,far,3":             `per`,
	} {
		if _, _, err := ratesFor(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
