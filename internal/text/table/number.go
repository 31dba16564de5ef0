package table

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// marks is what a table shows of its decimal mark, which settles whether 1,250 has thousands.
type marks struct {
	point, comma   bool // seen where it can only be a decimal mark
	commaSeparated bool
	typed          bool // numbers come from a program, with decimal points
	workbook       bool // some cells are numbers, stored with a point and no last zeros, and some are text
}

// settle gives a lone mark before three digits back if it is the decimal one, and 0 if it parts thousands.
func (m marks) settle(digits string, mark byte) (decimal byte, sure bool) {
	own, other := m.comma, m.point
	if mark == '.' {
		own, other = other, own
		if m.workbook && !strings.HasSuffix(digits, "0") {
			return mark, own || !other
		}
		if m.typed || m.commaSeparated && !other {
			return mark, true
		}
	}
	if own {
		return mark, !other
	}
	return 0, other && (!m.workbook || mark == '.') // the points of stored numbers say nothing of typed ones
}

func (t *Table) learnMarks(columns []Column) {
	for _, column := range columns {
		if !column.Numeric || !t.Has(column.Key) {
			continue
		}
		for _, row := range t.Rows {
			digits, _ := splitNumber(t.Text(row, column.Key))
			if mark, sure := decimalMark(digits); sure {
				t.marks.point, t.marks.comma = t.marks.point || mark == '.', t.marks.comma || mark == ','
			}
		}
	}
}

// Number reads a cell that must hold a finite number, with a decimal point or comma and perhaps
// thousands. A percent sign divides by 100, and the column's unit may follow.
func (t *Table) Number(row Row, key string) (float64, error) {
	return t.number(row, key, false)
}

// SmallNumber is Number for values below 1000, where 1,250 can only be a fraction.
func (t *Table) SmallNumber(row Row, key string) (float64, error) {
	return t.number(row, key, true)
}

func (t *Table) number(row Row, key string, small bool) (float64, error) {
	value, unit, err := t.Quantity(row, key, func(string) bool { return small })
	switch {
	case err != nil:
		return 0, err
	case unit == "%":
		return value / 100, nil
	case unit != "" && unit != t.Unit(key):
		return 0, t.notANumber(row, key)
	}
	return value, nil
}

// Quantity reads a number and gives whatever follows it, in lower case, as in "0,12 km".
// If small holds for that unit, the value is taken to be below 1000.
func (t *Table) Quantity(row Row, key string, small func(unit string) bool) (value float64, unit string, err error) {
	digits, unit := splitNumber(t.Text(row, key))
	mark, sure := decimalMark(digits)
	if !sure && mark != 0 && !small(unit) {
		if mark, sure = t.marks.settle(digits, mark); !sure {
			return 0, "", t.Errorf(row, "%.60s is %.40q, which may have thousands or decimals; write it without a mark, or with a fourth decimal",
				t.Heading(key), t.Text(row, key))
		}
	}
	value, ok := parseDigits(digits, mark)
	if !ok {
		return 0, "", t.notANumber(row, key)
	}
	return value, unit, nil
}

func (t *Table) notANumber(row Row, key string) error {
	if t.Text(row, key) == "" {
		return t.Errorf(row, "%.60s is empty; fill in a number", t.Heading(key))
	}
	return t.Errorf(row, "%.60s is %.40q, which is not a number; write one such as 12.5", t.Heading(key), t.Text(row, key))
}

// splitNumber parts the number at the start of a cell from the rest.
func splitNumber(cell string) (digits, rest string) {
	if strings.ContainsFunc(cell, func(c rune) bool { return c > '~' }) {
		cell = strings.NewReplacer("−", "-", "’", "'").Replace(norm.NFKC.String(cell))
	}
	end := 0
	for i := range len(cell) {
		c := cell[i]
		if isDigit(c) {
			end = i + 1
		} else if !strings.ContainsRune("+-.,' eE", rune(c)) {
			break
		}
	}
	if rest = cell[end:]; rest == "." {
		rest = ""
	}
	return cell[:end], strings.ToLower(strings.TrimSpace(rest))
}

// decimalMark is 0 for a whole number. It is not sure of a lone mark before three digits.
func decimalMark(digits string) (mark byte, sure bool) {
	last := strings.LastIndexAny(digits, ".,")
	if last < 0 || strings.IndexByte(digits, digits[last]) < last {
		return 0, false
	}
	whole := strings.TrimLeft(digits[:last], "+-")
	grouped := len(digits)-last == 4 && allDigits(digits[last+1:]) && len(whole) <= 3 && allDigits(whole) && whole[0] != '0'
	return digits[last], !grouped
}

// parseDigits takes any mark but the decimal one for thousands, if three digits follow it.
func parseDigits(digits string, mark byte) (float64, bool) {
	plain, fraction := make([]byte, 0, 32), false
	for i := range len(digits) {
		switch c := digits[i]; {
		case c == mark:
			plain, fraction = append(plain, '.'), true
		case strings.ContainsRune(".,' ", rune(c)):
			if fraction || i == 0 || !isDigit(digits[i-1]) || i+4 > len(digits) || !allDigits(digits[i+1:i+4]) || i+4 < len(digits) && isDigit(digits[i+4]) {
				return 0, false
			}
		default:
			plain = append(plain, c)
		}
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil && !math.IsInf(value, 0)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
