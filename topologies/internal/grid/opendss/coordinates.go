package opendss

import (
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

var (
	fromSpreadsheet = strings.NewReplacer(",", ".", ";", " ", "\t", " ", " ", "", "\u00a0", "", "\u202f", "")
	busXY           = newVocabulary("bus x y")
)

// readCoordinates only warns of trouble, since coordinates serve the map alone.
func (s *script) readCoordinates(l *lexer, latitudeFirst bool) {
	written := strings.Trim(l.rest, blanks)
	path, err := s.named(l)
	var text string
	if err == nil {
		text, err = s.load(path)
	}
	if err != nil {
		s.doubt("coordinate files that cannot be read", "%s", written)
		return
	}
	depth, pastHeader := len(s.stack), false
	s.stack = append(s.stack, position{path: path})
	for line := range strings.SplitSeq(text, "\n") {
		s.stack[depth].line++
		row := line
		if row, _, _ = strings.Cut(row, "!"); strings.Contains(strings.TrimRight(row, "; "), ";") || tabbed(row) {
			row = fromSpreadsheet.Replace(row)
		}
		cells := l.items(row, 5)
		// Four whole numbers are two with decimal commas.
		torn := len(cells) == 5 && !strings.Contains(cells[1].value+cells[2].value, ".")
		placed := len(cells) >= 3 && !torn && s.place(cells[0].value, cells[1].value, cells[2].value, latitudeFirst)
		// A header holds no number.
		if !placed && len(cells) > 1 && (pastHeader || slices.ContainsFunc(strings.FieldsFunc(line, partsValues), isNumber)) {
			s.doubt("rows that are not a bus and two coordinates", "%s", line)
		}
		pastHeader = pastHeader || placed
	}
	if s.stack = s.stack[:depth]; !pastHeader {
		s.doubt("coordinate files that cannot be read", "%s", written)
	}
}

// tabbed is false where tabs only pad a row that commas or spaces part.
func tabbed(row string) bool {
	cells := strings.Split(strings.TrimSpace(row), "\t")
	return len(cells) == 3 && cells[1] != "" && !strings.Contains(row, ",\t") && !strings.Contains(row, "\t,")
}

func partsValues(r rune) bool { return strings.ContainsRune(blanks+",;", r) }

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

func (s *script) setBusXY(l *lexer) {
	var values [3]string
	at := 0
	for p, ok := l.next(); ok; p, ok = l.next() {
		if named, known := busXY.index[p.name]; known {
			at = named
		}
		if at < len(values) {
			values[at] = p.value
		}
		at++
	}
	if !s.place(values[0], values[1], values[2], false) {
		s.doubt("rows that are not a bus and two coordinates", "SetBusXY %s", values[0])
	}
}

func (s *script) place(bus, first, second string, latitudeFirst bool) bool {
	x, errX := strconv.ParseFloat(first, 64)
	y, errY := strconv.ParseFloat(second, 64)
	if latitudeFirst {
		x, y = y, x
	}
	place := grid.PlaceAt(x, y)
	if errX != nil || errY != nil || place == nil {
		return false
	}
	place.Geographic = latitudeFirst
	s.places[busKey(busName(bus))] = place
	return true
}
