package opendss

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const degree = math.Pi / 180

var unary = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "ln": math.Log, "exp": math.Exp, "log10": math.Log10,
	"sqr":  func(x float64) float64 { return x * x },
	"inv":  func(x float64) float64 { return 1 / x },
	"sin":  func(x float64) float64 { return math.Sin(x * degree) },
	"cos":  func(x float64) float64 { return math.Cos(x * degree) },
	"tan":  func(x float64) float64 { return math.Tan(x * degree) },
	"asin": func(x float64) float64 { return math.Asin(x) / degree },
	"acos": func(x float64) float64 { return math.Acos(x) / degree },
	"atan": func(x float64) float64 { return math.Atan(x) / degree },
}

var binary = map[string]func(y, x float64) float64{
	"+":     func(y, x float64) float64 { return y + x },
	"-":     func(y, x float64) float64 { return y - x },
	"*":     func(y, x float64) float64 { return y * x },
	"/":     func(y, x float64) float64 { return y / x },
	"^":     math.Pow,
	"atan2": func(y, x float64) float64 { return math.Atan2(y, x) / degree },
}

// number reads a literal, or arithmetic in reverse Polish notation.
func (l *lexer) number(p param, least, most float64) (float64, error) {
	if p.split {
		return 0, fmt.Errorf("%.50s is followed by a comma and a digit; write decimals with a point, or put a space after the comma", p.value)
	}
	value, ok := l.calculate(p.value)
	if !ok || !(value >= least && value <= most) {
		return 0, fmt.Errorf("expected a number from %g to %g, not %.50q", least, most, p.value)
	}
	return value, nil
}

func (l *lexer) calculate(expression string) (float64, bool) {
	const maxTerms = 1000
	if value, err := strconv.ParseFloat(expression, 64); err == nil {
		return value, true
	}
	terms := l.items(expression, maxTerms)
	var stack []float64
	for _, term := range terms {
		word, top := strings.ToLower(term.value), len(stack)-1
		value, err := strconv.ParseFloat(word, 64)
		switch {
		case err == nil:
			stack = append(stack, value)
		case word == "pi":
			stack = append(stack, math.Pi)
		case unary[word] != nil && top >= 0:
			stack[top] = unary[word](stack[top])
		case binary[word] != nil && top >= 1:
			stack = append(stack[:top-1], binary[word](stack[top-1], stack[top]))
		case word == "swap" && top >= 1:
			stack[top-1], stack[top] = stack[top], stack[top-1]
		default:
			return 0, false
		}
	}
	if len(stack) != 1 || len(terms) == maxTerms {
		return 0, false
	}
	return stack[0], true
}

// unitKM is 0 for "none". OpenDSS itself goes by the first two letters.
func unitKM(name string) (km float64, known bool) {
	name = strings.ToLower(name)
	if strings.HasPrefix(name, "milli") || strings.HasPrefix(name, "kilo") {
		return 0, false
	}
	km, known = kmPerUnit[name[:min(2, len(name))]]
	return km, known
}

var kmPerUnit = map[string]float64{
	"no": 0, "mi": 1.609344, "kf": 0.3048, "km": 1, "m": 1e-3, "me": 1e-3, "ft": 0.3048e-3, "fe": 0.3048e-3, "in": 25.4e-6, "cm": 1e-5, "mm": 1e-6,
}
