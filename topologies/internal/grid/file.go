package grid

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/remplictl/rempli/internal/text/textfile"
)

// HeadBytes is how much of a file [File.Head] shows.
const HeadBytes = 64 << 10

var errTooLarge = fmt.Errorf("the grid's files come to more than the limit of %d MiB; export a part of the grid", MaxBytes>>20)

// File is one file of an input. All its errors name it.
type File struct {
	Path  string      // for messages; inside a zip, as if the zip were a folder
	Size  int64       // unpacked
	Parts *zip.Reader // of a workbook, and otherwise nil

	in      *Input
	open    func() (io.ReadCloser, error)
	stored  string // the file on disk that holds it
	packed  bool
	charged bool
	head    []byte
	headErr error
}

// Name is the last part of the path.
func (f *File) Name() string { return filepath.Base(f.Path) }

// Open streams the raw bytes. The file counts once towards [MaxBytes], before
// anything is unpacked, and is among those that a results folder keeps.
func (f *File) Open() (io.ReadCloser, error) {
	if !f.charged {
		size := f.Size
		if f.Parts != nil {
			for _, part := range f.Parts.File {
				size = min(size, MaxBytes) + int64(min(part.UncompressedSize64, MaxBytes))
			}
		}
		if size > MaxBytes-f.in.bytes {
			return nil, fmt.Errorf("%s: %w", f.Path, errTooLarge)
		}
		f.charged, f.in.bytes = true, f.in.bytes+size
		if f.stored != "" && (!f.packed || !slices.Contains(f.in.read, f.stored)) {
			f.in.read = append(f.in.read, f.stored)
		}
	}
	stream, err := f.open()
	if err != nil {
		return nil, cannotRead(f.Path, err)
	}
	return stream, nil
}

// Bytes is the whole file as it is.
func (f *File) Bytes() ([]byte, error) {
	stream, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	raw := bytes.NewBuffer(make([]byte, 0, f.Size+bytes.MinRead))
	if _, err := raw.ReadFrom(io.LimitReader(stream, f.Size+1)); err != nil {
		return nil, cannotRead(f.Path, err)
	}
	if int64(raw.Len()) > f.Size {
		return nil, fmt.Errorf("%s grew while it was read; wait until it is written", f.Path)
	}
	return raw.Bytes(), nil
}

// Text is the whole file as UTF-8 with LF line ends.
func (f *File) Text() ([]byte, error) {
	raw, err := f.Bytes()
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return text, nil
}

// Head is the text of the first [HeadBytes], or nil if the file is not text.
func (f *File) Head() []byte {
	if f.head != nil || f.headErr != nil {
		return f.head
	}
	raw, err := f.first(HeadBytes)
	// A character that is cut in two would make UTF-8 look like Windows-1252.
	for cut := 1; len(raw) == HeadBytes && cut < utf8.UTFMax && !utf8.Valid(raw); cut++ {
		if utf8.Valid(raw[:HeadBytes-cut]) {
			raw = raw[:HeadBytes-cut]
		}
	}
	if err == nil {
		f.head, err = textfile.Decode(raw)
	}
	if err != nil {
		f.head, f.headErr = nil, cannotRead(f.Path, err)
	}
	return f.head
}

func (f *File) first(count int64) ([]byte, error) {
	stream, err := f.open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return io.ReadAll(io.LimitReader(stream, count))
}

func (f *File) startsWith(magic string) bool {
	raw, _ := f.first(int64(len(magic))) // its reader reports the trouble
	return string(raw) == magic
}

func cannotRead(path string, err error) error {
	if wrapped, ok := errors.AsType[*os.PathError](err); ok {
		err = wrapped.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}
