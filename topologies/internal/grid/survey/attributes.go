package survey

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Attributes reads the rows of a table that has some of [LineColumns].
type Attributes struct {
	*table.Table
	net        *grid.Network
	lengthUnit string
	doubted    map[string]bool // columns of which a note speaks
	colours    bool            // phases are red, yellow and blue, so B is the third
	counts     bool            // the phase column says how many, not which
}

// NewAttributes adds its notes to n.
func NewAttributes(t *table.Table, n *grid.Network, lengthUnit string) *Attributes {
	a := &Attributes{Table: t, net: n, lengthUnit: lengthUnit, doubted: map[string]bool{}}
	heading := strings.ToLower(t.Heading("phase"))
	a.counts = strings.HasSuffix(heading, "s") || strings.HasSuffix(heading, "n")
	ones, threes, others := false, false, false
	for _, row := range t.Rows {
		cell := strings.ToUpper(t.Text(row, "phase"))
		a.colours, a.counts = a.colours || cell == "Y" || cell == "R" || cell == "RYB", a.counts && cell != "2"
		ones, threes, others = ones || cell == "1", threes || cell == "3", others || cell != "" && cell != "1" && cell != "3"
	}
	if ones && threes && !others && !a.counts {
		n.Notef("%.60s has only 1 and 3, which are taken for L1 and L3; if they count phases, call the column Phases", t.Heading("phase"))
	}
	return a
}

// doubt notes the first value of a column that is passed over.
func (a *Attributes) doubt(row table.Row, key, expected string) {
	if !a.doubted[key] {
		a.doubted[key] = true
		a.net.Notef("%v", a.Errorf(row, "%.60s is %.40q, and values like it are passed over; write %s", a.Heading(key), a.Text(row, key), expected))
	}
}

// Truth reads yes and no in their usual spellings.
func Truth(cell string) (value, known bool) {
	switch Key(cell) {
	case "true", "1", "yes", "y", "x", "t", "ja", "wahr", "oui", "vrai", "si", "sí":
		return true, true
	case "false", "0", "no", "n", "f", "nein", "falsch", "non", "faux", "nee":
		return false, true
	}
	return false, false
}

func (a *Attributes) flag(row table.Row, key string, unset bool) bool {
	value, known := Truth(a.Text(row, key))
	if known {
		return value
	}
	if !a.Blank(row, key) {
		a.doubt(row, key, "yes or no")
	}
	return unset
}

func (a *Attributes) figure(row table.Row, key string) float64 {
	value, unit, err := a.Quantity(row, key, func(string) bool { return true })
	if err != nil || unit != "" && unit != "mm2" {
		if !a.Blank(row, key) {
			a.doubt(row, key, "a number")
		}
		return 0
	}
	return grid.Figure(value)
}

var (
	overheadWords = regexp.MustCompile(`(?i)overhead|aerial|freileitung|aérien|^(?:ohl?|ol|minor_line)$|_OH_`)
	cableWords    = regexp.MustCompile(`(?i)underground|buried|erdkabel|souterrain|^(?:ug|cs|cable|kabel)$|_UG_`)
)

// Line has all of a row but its buses, length and phases.
func (a *Attributes) Line(row table.Row) grid.Line {
	line := grid.Line{
		ID: cmp.Or(a.Text(row, "id"), a.Text(row, "name")), Name: a.Text(row, "name"),
		Open: a.flag(row, "open", false) || !a.flag(row, "closed", true), OutOfService: !a.flag(row, "in_service", true),
		Conductor: grid.Conductor{Type: a.Text(row, "type"), MM2: a.figure(row, "section"), ROhmPerKM: a.figure(row, "r"), XOhmPerKM: a.figure(row, "reactance")},
	}
	overhead, stated := Truth(a.Text(row, "overhead"))
	switch laying := cmp.Or(a.Text(row, "laying"), line.Type); {
	case overhead || !stated && overheadWords.MatchString(laying):
		line.Laying = grid.Overhead
	case stated || cableWords.MatchString(laying):
		line.Laying = grid.Cable
	}
	switch status := strings.NewReplacer("_", " ", "-", " ").Replace(Key(a.Text(row, "status"))); status {
	case "open", "normally open", "off", "0", "false", "offen", "aus", "ouvert", "abierto":
		line.Open = true
	case "out of service", "planned", "proposed", "abandoned", "disused", "removed", "retired", "inactive", "geplant", "stillgelegt", "außer betrieb":
		line.OutOfService = true
	case "closed", "normally closed", "on", "1", "true", "in service", "active", "existing", "operational", "energised", "energized", "ok",
		"geschlossen", "ein", "in betrieb", "fermé", "cerrado":
	default:
		if !a.Blank(row, "status") {
			a.doubt(row, "status", "open, closed or out of service")
		}
	}
	return line
}

// KV is 0 if the row does not say. Without a unit, 100 and more are volts, and about 1 is a load flow's result per unit.
func (a *Attributes) KV(row table.Row) float64 {
	switch Key(a.Text(row, "kv")) {
	case "lv", "low", "ns", "bt", "ls":
		return grid.UsualLowKV
	case "mv", "medium", "ms", "mt", "hta":
		return grid.UsualMediumKV
	}
	if a.Blank(row, "kv") {
		return 0
	}
	stated := a.Unit("kv")
	if strings.EqualFold(a.Heading("kv"), "kv") {
		stated = "kv"
	}
	value, unit, err := a.Quantity(row, "kv", func(unit string) bool { return cmp.Or(unit, stated) == "kv" })
	switch unit = cmp.Or(unit, stated); {
	case err != nil || !slices.Contains([]string{"", "v", "kv"}, unit):
		a.doubt(row, "kv", "one voltage, such as 0.4 kV")
		return 0
	case unit == "v" || unit == "" && value >= 100:
		value /= 1000
	case unit == "" && value > 0.7 && value < 1.3:
		return 0
	}
	return grid.Figure(value)
}

// Customers takes yes for one, and an empty cell for none.
func (a *Attributes) Customers(row table.Row) (int, error) {
	if cell := a.Text(row, "customers"); a.Blank(row, "customers") {
		if strings.Trim(cell, "-–—") != "" {
			a.doubt(row, "customers", "a count, or 0")
		}
		return 0, nil
	} else if yes, known := Truth(cell); known {
		if yes {
			return 1, nil
		}
		return 0, nil
	}
	count, err := a.Number(row, "customers")
	if err != nil || count < 0 || count > grid.MaxElements || count != math.Trunc(count) {
		return 0, a.Errorf(row, "%.60s is %.40q; write a whole number from 0 to %d, without a mark for thousands", a.Heading("customers"), a.Text(row, "customers"), grid.MaxElements)
	}
	return int(count), nil
}

var (
	threePhase  = regexp.MustCompile(`^(?:3\W*(?:P|PH|PHASE|PHASES|PHASIG|~)|THREE.*|ALL|DREHSTROM|TRIPHAS.*|L1 ?- ?L3)$`)
	singlePhase = regexp.MustCompile(`^(?:1\W*(?:P|PH|PHASE|PHASIG|~)|SINGLE.*|MONO.*|UNKNOWN|\?)$`)
	phaseNames  = strings.NewReplacer("RED", "1", "YELLOW", "2", "BLUE", "3", "BROWN", "1", "BLACK", "2", "GREY", "3", "PHASE", "", "PEN", "", "PE", "", "AND", "")
)

// Phases reads L1, 1, A, R and U and their fellows, alone or together. It notes what it cannot read, and gives none.
func (a *Attributes) Phases(row table.Row) (phases grid.Phases) {
	cell := strings.ToUpper(Key(a.Text(row, "phase")))
	switch {
	case a.Blank(row, "phase") || singlePhase.MatchString(cell) || a.counts && cell == "1":
		return 0
	case threePhase.MatchString(cell) || a.counts && cell == "3":
		return grid.AllPhases
	}
	for _, c := range phaseNames.Replace(cell) {
		switch {
		case c == 'B' && a.colours, strings.ContainsRune("3CTW", c):
			phases |= grid.L3
		case strings.ContainsRune("2BSVY", c):
			phases |= grid.L2
		case strings.ContainsRune("1ARU", c):
			phases |= grid.L1
		case !strings.ContainsRune(`LN ,;/+-&[]"`, c):
			a.doubt(row, "phase", "L1, L2, L3, or several of them")
			return 0
		}
	}
	return phases
}
