package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read decodes a regular file of at most limitBytes. Its errors name the file.
func Read(path string, limitBytes int64) ([]byte, error) {
	raw, err := ReadRaw(path, limitBytes)
	if err != nil {
		return nil, err
	}
	text, err := Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadRaw is Read without the decoding, for a file that need not be text.
func ReadRaw(path string, limitBytes int64) ([]byte, error) {
	// Opening a pipe would wait for a writer, so look first.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, cannotRead(path, err)
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder; name a file in it", path)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a device or a pipe; save its text to a file first", path)
	case info.Size() > limitBytes:
		return nil, tooLarge(path, limitBytes)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	defer file.Close()
	raw := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := raw.ReadFrom(io.LimitReader(file, limitBytes+1)); err != nil {
		return nil, cannotRead(path, err)
	}
	if int64(raw.Len()) > limitBytes {
		return nil, tooLarge(path, limitBytes)
	}
	return raw.Bytes(), nil
}

func cannotRead(path string, err error) error {
	if wrapped, ok := errors.AsType[*os.PathError](err); ok {
		err = wrapped.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

func tooLarge(path string, limitBytes int64) error {
	if limitBytes%(1<<20) == 0 {
		return fmt.Errorf("%s is larger than the limit of %d MiB", path, limitBytes>>20)
	}
	return fmt.Errorf("%s is larger than the limit of %d bytes", path, limitBytes)
}

const byteOrderMark = "\ufeff"

// Decode accepts UTF-8, UTF-16 and UTF-32, and takes what is none of these for
// Windows-1252. The result may share memory with raw.
func Decode(raw []byte) ([]byte, error) {
	if kind := binaryKind(raw); kind != "" {
		return nil, fmt.Errorf("this is %s, not text; unpack it or save it as plain text", kind)
	}
	text, err := toUTF8(raw)
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(text, '\r') >= 0 {
		// CR CR LF comes of writing CRLF through a layer that adds its own CR.
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			text = bytes.ReplaceAll(text, []byte(end), []byte("\n"))
		}
	}
	// Files that were joined have a mark at each seam, and DOS ends a file with Ctrl-Z.
	if seam := []byte("\n" + byteOrderMark); bytes.Contains(text, seam) {
		text = bytes.ReplaceAll(text, seam, []byte("\n"))
	}
	text = bytes.TrimRight(bytes.TrimLeft(text, byteOrderMark), "\x1a")
	// Exporters written in C leave a string's terminator at the end of a line.
	if bytes.IndexByte(text, 0) >= 0 {
		text = bytes.TrimSuffix(bytes.ReplaceAll(text, []byte("\x00\n"), []byte("\n")), []byte{0})
	}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("line %d has a zero byte, so this is not text; save it as UTF-8", LineAt(text, at))
	}
	return text, nil
}

// LineAt is the line, counted from 1, that holds an offset into text.
func LineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(offset, len(text))], []byte("\n"))
}

func binaryKind(raw []byte) string {
	for _, known := range [][2]string{
		{"PK\x03\x04", "a zip archive or a workbook"},
		{"\xd0\xcf\x11\xe0", "an Excel workbook"},
		{"\x1f\x8b", "a gzip archive"},
		{"SQLite format 3\x00", "an SQLite database"},
		{"\x80\x02", "a Python pickle"}, {"\x80\x03", "a Python pickle"}, {"\x80\x04", "a Python pickle"}, {"\x80\x05", "a Python pickle"},
	} {
		if bytes.HasPrefix(raw, []byte(known[0])) {
			return known[1]
		}
	}
	return ""
}

func toUTF8(raw []byte) ([]byte, error) {
	wide, unitBytes := wideEncoding(raw)
	switch {
	case wide != nil && len(raw)%unitBytes != 0:
		return nil, fmt.Errorf("this looks like UTF-%d but ends in the middle of a character; save it again as UTF-8", 8*unitBytes)
	case wide != nil:
		return wide.NewDecoder().Bytes(raw)
	case utf8.Valid(raw):
		return raw, nil
	case bytes.HasPrefix(raw, []byte(byteOrderMark)):
		return nil, errors.New("this is marked as UTF-8 but holds another encoding too; save it again as UTF-8")
	}
	return fromMixed(raw), nil
}

// fromMixed reads each word that is not UTF-8 as Windows-1252. A file that was edited
// in both keeps its other words, so that one name does not come out in two spellings.
func fromMixed(raw []byte) []byte {
	text := make([]byte, 0, len(raw)+len(raw)/16)
	for len(raw) > 0 {
		end := 1
		for end < len(raw) && raw[end-1] >= 'A' {
			end++
		}
		if utf8.Valid(raw[:end]) {
			text = append(text, raw[:end]...)
		} else {
			for _, c := range raw[:end] {
				text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(c))
			}
		}
		raw = raw[end:]
	}
	return text
}

// wideEncoding goes by the byte-order mark, or else by the zero halves of ASCII characters.
func wideEncoding(raw []byte) (wide encoding.Encoding, unitBytes int) {
	var zeros [2]int
	sample := raw[:min(len(raw), 4096)]
	for i, c := range sample {
		if c == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(half int) bool { return zeros[half] > len(sample)/8 && zeros[half] > 8*zeros[1-half] }
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), mostlyZero(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case bytes.HasPrefix(raw, []byte("\xfe\xff")), mostlyZero(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}
