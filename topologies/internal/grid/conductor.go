package grid

import (
	"math/bits"
	"regexp"
	"strconv"
	"strings"
)

// Phases is a set of phases. It is empty where the file does not say.
type Phases uint8

// The phases, also called A, B and C.
const (
	L1 Phases = 1 << iota
	L2
	L3
	AllPhases = L1 | L2 | L3
)

// Only is 1, 2 or 3 for a single phase, and otherwise 0.
func (p Phases) Only() int {
	if bits.OnesCount8(uint8(p)) != 1 {
		return 0
	}
	return bits.Len8(uint8(p))
}

// Laying is how a line is built. It is empty where the file does not say.
type Laying string

// The ways to build a line.
const (
	Cable    Laying = "cable"
	Overhead Laying = "overhead"
)

// Conductor is what a line is made of. The figures are those of one phase of
// one system, in positive sequence at the mains frequency.
type Conductor struct {
	Type      string // the file's name for it, such as "NAYY 4x150 SE"
	Laying    Laying
	MM2       float64 // the cross-section
	ROhmPerKM float64
	XOhmPerKM float64
	CNFPerKM  float64
	Parallel  int // systems side by side; 0 means 1
}

// Catalogue names, such as "NAYY 4x150", "NA2XS2Y 1x185 RM/25" and "48-AL1/8-ST1A".
var (
	coresTimesSection = regexp.MustCompile(`(?:^|[^\d.,])[1-5] ?[X×*] ?(?:1 ?[X×*] ?)?(\d{1,3}(?:[.,]5)?)(?:$|\D)`)
	sectionWithUnit   = regexp.MustCompile(`(?:^|[^\d.,])(\d{1,3}(?:[.,]5)?)(?: ?MM[2²]|-AL\d)`)
	cableCode         = regexp.MustCompile(`(?:^|[^A-Z])(?:NA?(?:YC?W?Y|2X|KB|KL|EKE)|XLPE|PILC)`)
	overheadCode      = regexp.MustCompile(`\d-AL\d|(?:^|[^A-Z])(?:ACSR|AAAC)`)
)

// completed adds what a catalogue name tells and the file does not.
func (c Conductor) completed() Conductor {
	name := strings.ToUpper(c.Type)
	for _, pattern := range []*regexp.Regexp{coresTimesSection, sectionWithUnit} {
		if found := pattern.FindStringSubmatch(name); found != nil && c.MM2 == 0 {
			c.MM2, _ = strconv.ParseFloat(strings.Replace(found[1], ",", ".", 1), 64) // the patterns match only numbers
		}
	}
	switch {
	case c.Laying != "":
	case cableCode.MatchString(name):
		c.Laying = Cable
	case overheadCode.MatchString(name):
		c.Laying = Overhead
	}
	return c
}
