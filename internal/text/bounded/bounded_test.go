package bounded_test

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/remplictl/rempli/internal/text/bounded"
)

func textOf(document string) (string, error) {
	var text strings.Builder
	for stream := bounded.NewXML(strings.NewReader(document)); ; {
		token, err := stream.Token()
		if errors.Is(err, io.EOF) {
			return text.String(), nil
		} else if err != nil {
			return "", err
		}
		if data, ok := token.(xml.CharData); ok {
			text.Write(data)
		}
	}
}

func TestXMLInAnyEncoding(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?><a>Bär</a>`)
	for _, document := range []string{
		wide, "\ufeff<a>Bär</a>", `<?xml version="1.0" encoding="utf-16"?><a>Bär</a>`, "<?xml version='1.0' encoding='ISO-8859-1'?><a>B\xe4r</a>",
	} {
		if got, err := textOf(document); got != "Bär" {
			t.Errorf("%q: got %q, %v", document, got, err)
		}
	}
}

func TestEntitiesAreNotExpanded(t *testing.T) {
	if got, err := textOf(`<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>`); err == nil {
		t.Fatalf("got %q", got)
	}
}
