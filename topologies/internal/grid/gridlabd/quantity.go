package gridlabd

import (
	"go/ast"
	goparser "go/parser"
	"go/token"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Factors by unit, where "" is GridLAB-D's own.
var (
	kvPer   = map[string]float64{"": 1e-3, "V": 1e-3, "kV": 1, "MV": 1e3}
	kvaPer  = map[string]float64{"": 1, "VA": 1e-3, "kVA": 1, "MVA": 1e3}
	plain   = map[string]float64{"": 1, "pu": 1, "pu*Ohm": 1, "%": 0.01, "deg": 1}
	ohmsPer = func() map[string]float64 { // to ohms a km
		factors := map[string]float64{}
		for unit, km := range kmPer("mi") {
			factors[strings.TrimSuffix("Ohm/"+unit, "Ohm/")] = 1 / km
		}
		return factors
	}()
	feet = kmPer("ft")
)

func kmPer(usual string) map[string]float64 {
	factors := map[string]float64{"": grid.KMPerUnit[usual], "mile": grid.KMPerUnit["mi"], "yd": 0.9144e-3}
	for unit, km := range grid.KMPerUnit {
		factors[unit] = km
	}
	return factors
}

const unsigned = `(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`

// A number or arithmetic in brackets, perhaps an imaginary part, and perhaps a unit.
var quantityForm = regexp.MustCompile(`^([-+]?` + unsigned + `|\(.*\))(?:\s*([-+]` + unsigned + `)[ij])?\s*(\S*)$`)

// quantity is the real part, and NaN for anything that cannot be read.
func quantity(text string, factors map[string]float64) float64 {
	return real(complexQuantity(text, factors))
}

func complexQuantity(text string, factors map[string]float64) complex128 {
	const longest = 200
	found := quantityForm.FindStringSubmatch(text[:min(len(text), longest)])
	if found == nil || len(text) > longest || factors[found[3]] == 0 {
		return complex(math.NaN(), 0)
	}
	value, err := strconv.ParseFloat(found[1], 64)
	if err != nil {
		value = math.NaN()
		if expression, err := goparser.ParseExpr(found[1]); err == nil {
			value = evaluate(expression)
		}
	}
	imaginary, _ := strconv.ParseFloat(found[2], 64) // 0 if there is none
	return complex(value*factors[found[3]], imaginary*factors[found[3]])
}

// evaluate knows the four operations and sqrt, which read in GLM as they do in Go.
func evaluate(expression ast.Expr) float64 {
	switch e := expression.(type) {
	case *ast.ParenExpr:
		return evaluate(e.X)
	case *ast.BasicLit:
		if value, err := strconv.ParseFloat(e.Value, 64); err == nil {
			return value
		}
	case *ast.CallExpr:
		if name, ok := e.Fun.(*ast.Ident); ok && name.Name == "sqrt" && len(e.Args) == 1 {
			return math.Sqrt(evaluate(e.Args[0]))
		}
	case *ast.BinaryExpr:
		switch a, b := evaluate(e.X), evaluate(e.Y); e.Op {
		case token.ADD:
			return a + b
		case token.SUB:
			return a - b
		case token.MUL:
			return a * b
		case token.QUO:
			return a / b
		}
	}
	return math.NaN()
}

var sexagesimal = regexp.MustCompile(`^([\d.]+)([NSEW])([\d.]*)[:']?([\d.]*)"?$`)

// degrees reads 46.5, 46N30:00 and 46N30'00".
func degrees(text string) float64 {
	found := sexagesimal.FindStringSubmatch(text)
	if found == nil {
		return quantity(text, plain)
	}
	value := quantity(found[1], plain) + quantity("0"+found[3], plain)/60 + quantity("0"+found[4], plain)/3600
	if found[2] == "S" || found[2] == "W" {
		return -value
	}
	return value
}
