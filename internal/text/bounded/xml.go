package bounded

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits that docs/reference/grid-formats.md states.
const (
	MaxDepth      = 64
	MaxTokenBytes = 1 << 20
)

// XML is a stream of tokens in UTF-8. Entities that a document defines are never expanded.
type XML struct {
	decoder     *xml.Decoder
	source      *metered
	depth, tags int
}

// NewXML takes the encoding from a byte-order mark, or else from the declaration.
func NewXML(r io.Reader) *XML {
	source := &metered{Reader: bufio.NewReaderSize(r, 32<<10)}
	start, _ := source.Peek(3)
	marked := bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff")) || string(start) == "\ufeff"
	if marked {
		source.Reader = bufio.NewReader(transform.NewReader(source.Reader, unicode.BOMOverride(transform.Nop)))
	}
	x := &XML{decoder: xml.NewDecoder(source), source: source}
	x.decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		// A declaration of UTF-16 that could be read at all is left over from before a conversion.
		if marked || strings.HasPrefix(strings.ToLower(label), "utf") {
			return input, nil
		}
		named, err := htmlindex.Get(label)
		if err != nil {
			return nil, errors.New("it is not known")
		}
		source.Reader, marked = bufio.NewReader(named.NewDecoder().Reader(source.Reader)), true
		return source, nil
	}
	return x
}

// Token is xml.Decoder's, and ends with io.EOF only after a whole document.
func (x *XML) Token() (xml.Token, error) {
	x.source.left = MaxTokenBytes
	token, err := x.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		x.tags++
		if x.depth++; x.depth > MaxDepth {
			return nil, fmt.Errorf("the XML nests deeper than the limit of %d", MaxDepth)
		}
	case xml.EndElement:
		x.depth--
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return nil, fmt.Errorf("this is not whole, valid XML (%.200s)", syntax.Msg)
	}
	return token, err
}

// Depth is the number of elements that are open.
func (x *XML) Depth() int { return x.depth }

// Tags is the number of elements so far.
func (x *XML) Tags() int { return x.tags }

// Line is where the last token ended.
func (x *XML) Line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// metered stops a token that does not end. The decoder reads it by ReadByte alone.
type metered struct {
	*bufio.Reader
	left int
}

var errLongToken = fmt.Errorf("a tag or text of the XML is longer than the limit of %d MiB", MaxTokenBytes>>20)

func (m *metered) ReadByte() (byte, error) {
	if m.left--; m.left < 0 {
		return 0, errLongToken
	}
	return m.Reader.ReadByte()
}
