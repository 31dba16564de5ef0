package textfile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestEncodingsGiveTheSameText(t *testing.T) {
	for name, raw := range map[string]string{
		"plain":        "aä€\nb\n",
		"mark":         "\ufeffaä€\r\nb\r\n",
		"joined":       "\ufeffaä€\n\ufeffb\n",
		"old Mac":      "aä€\rb\r",
		"doubled CR":   "aä€\r\r\nb\r\r\n",
		"DOS":          "aä€\r\nb\r\n\x1a",
		"terminators":  "aä€\x00\r\nb\n\x00",
		"Windows-1252": "a\xe4\x80\nb\n",
		"UTF-16LE":     "\xff\xfea\x00\xe4\x00\xac\x20\r\x00\n\x00b\x00\n\x00",
		"UTF-16BE":     "\xfe\xff\x00a\x00\xe4\x20\xac\x00\n\x00b\x00\n",
		"unmarked LE":  "a\x00\xe4\x00\xac\x20\n\x00b\x00\n\x00",
		"unmarked BE":  "\x00a\x00\xe4\x20\xac\x00\n\x00b\x00\n",
		"UTF-32LE":     "\xff\xfe\x00\x00a\x00\x00\x00\xe4\x00\x00\x00\xac\x20\x00\x00\n\x00\x00\x00b\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Decode([]byte(raw)); err != nil || string(got) != "aä€\nb\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestWhatIsNotTextIsNamed(t *testing.T) {
	for raw, want := range map[string]string{
		"PK\x03\x04xl/":             "workbook",
		"\x80\x04\x95":              "pickle",
		"\xff\xfea\x00b":            "middle of a character",
		"\ufeffa\xe4":               "another encoding",
		"a long first line\nb\x00c": "line 2 has a zero byte",
	} {
		if _, err := Decode([]byte(raw)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", raw, err, want)
		}
	}
}

func TestReadRefusesAllButSmallFiles(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "f")
	if err := os.WriteFile(path, []byte("12345"), 0o600); err != nil {
		t.Fatal(err)
	}
	if text, err := Read(path, 5); err != nil || string(text) != "12345" {
		t.Errorf("at the limit: %q, %v", text, err)
	}
	for path, want := range map[string]string{path: "limit of 4 bytes", folder: "folder", os.DevNull: "device", path + "x": "cannot read"} {
		if _, err := Read(path, 4); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Add([]byte("a\xe4\r\n"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := Decode(raw); err == nil && (!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00")) {
			t.Errorf("%q is not clean", text)
		}
	})
}
