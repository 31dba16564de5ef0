package plan

import (
	"slices"

	"github.com/remplictl/rempli/medium"
)

// InstallKind is a kind of change that advice is made of.
type InstallKind string

// The kinds of change.
const (
	InstallRepeater    InstallKind = "repeater"
	InstallFilter      InstallKind = "filter"
	InstallAccessPoint InstallKind = "access_point"
	InstallBand        InstallKind = "band"
)

// InstallKinds lists them all.
var InstallKinds = []InstallKind{InstallRepeater, InstallFilter, InstallAccessPoint, InstallBand}

// Advice is the advise block. It plays no part in a run.
type Advice struct {
	Costs  map[InstallKind]float64 // of a band, for each modem
	Stated []InstallKind           // the kinds whose cost the file gives
	Kinds  []InstallKind           // that may be advised
	// Allowed has the only places where a kind of device may go. A kind that is missing may go anywhere.
	Allowed map[InstallKind]map[Address]bool
	Skipped map[Address]bool
	Seeds   int // of the proof; 0 leaves it to the size of the network
	Runs    int // that the search may spend; likewise
}

// DefaultAdvice has costs that are assumed.
func DefaultAdvice() Advice {
	return Advice{
		Costs: map[InstallKind]float64{InstallRepeater: 300, InstallFilter: 150, InstallAccessPoint: 1500, InstallBand: 150},
		Kinds: InstallKinds,
	}
}

// Allows reports whether a kind of device may be put at a place.
func (a *Advice) Allows(kind InstallKind, at Address) bool {
	only, limited := a.Allowed[kind]
	return slices.Contains(a.Kinds, kind) && !a.Skipped[at] && (!limited || only[at])
}

// Address is a bus of a grid, by its identifier. Without a Grid it is a station or a junction, by its name.
type Address struct{ Grid, Bus string }

// Spot is a point of a segment's lines where a device can stand.
type Spot struct {
	Bus      int    // of the segment's grid, or None
	Name     string // of a junction that is no bus
	Junction int    // of the cable or circuit; None if it lies inside a span of the cable
	Span     int
	AlongDB  float64 // from that span's A
}

// Install is one change to a topology.
type Install struct {
	Kind    InstallKind
	Segment int    // for a band, any segment of the block that it changes
	Device  string // the new one, or the one that gets the filter
	At      Address
	Band    string
}

// Band is the one that a segment works in, or "" if neither its link layer nor its medium has any.
func (s *Segment) Band() string {
	if s.Medium.Circuit != nil {
		return string(s.Medium.Circuit.Band)
	}
	return s.LayerBand()
}

// LayerBand is the band that the link layer's own settings choose, or "".
func (s *Segment) LayerBand() string {
	if described, ok := s.layer.(interface{ Signal() medium.Signal }); ok {
		return described.Signal().Band
	}
	return ""
}
