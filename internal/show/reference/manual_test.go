package reference

import (
	"flag"
	"os"
	"regexp"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
)

var update = flag.Bool("update", false, "rewrite the tables of settings in docs/reference/protocols")

// Each table follows a line such as <!-- settings: poll -->, on the page that is named after the protocol's block.
func TestManualHasEachProtocolsSettings(t *testing.T) {
	for _, protocol := range (plan.Parts{}).Protocols() {
		blocks := Blocks(protocol)
		path := "../../../docs/reference/protocols/" + blocks[0].Type + ".md"
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range blocks {
			for _, row := range block.Rows {
				if row.Help == "" {
					t.Errorf("%s of %s has no help", row.Name, protocol.Name)
				}
			}
			mark := "<!-- settings: " + block.Type + " -->\n"
			table, want := regexp.MustCompile(mark+`(\|.*\n)*`), mark+block.Markdown()
			switch got := table.Find(page); {
			case got == nil:
				t.Errorf("%s lacks the line %s", path, mark)
			case *update:
				page = table.ReplaceAllLiteral(page, []byte(want))
				if err := os.WriteFile(path, page, 0o666); err != nil {
					t.Fatal(err)
				}
			case string(got) != want:
				t.Errorf("%s differs from the description; run this test with -update. It has\n%s\nand should have\n%s", path, got, want)
			}
		}
	}
}
