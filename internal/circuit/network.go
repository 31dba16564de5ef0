package circuit

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/circuit/nodal"
	"github.com/remplictl/rempli/medium"
)

// MaxStations bounds a segment, whose links take 4 bytes for each pair.
const MaxStations = 8192

// Network is one segment. Elements refer to junctions by index, and phases count from 1.
type Network struct {
	Settings
	Junctions  []Junction
	Spans      []Span
	Loads      []Load
	Houses     []House
	Stations   []Station // in the segment's order
	Masters    int       // the first so many
	Disturbers []Disturber
	Measured   []Measured // these override the model
	Seen       []Seen     // these are only shown beside it

	Usual         medium.Signal // the frame that error rates and margins are for, from [Settings.Signal]
	MediumVoltage bool          // its meters have no houses
	GuessedM      float64       // the length of the spans whose grid file describes no conductor
}

// Settings are what the segments of one circuit block share.
type Settings struct {
	Block         string // the grid or segment block, as in a message
	Band          Band
	FrequencyHz   float64 // if set, the only one that is solved
	Phases        int     // 1 or 3
	Class         Class   // of the houses
	ClassVariable string  // the topology's variable that sets it, if any
	HouseScale    float64 // on the impedance of the class
	Modem         Modem
	Noise         Noise
	MainsHz       float64
	Clock         time.Duration // the time of day at time 0
	Fit           *Fit          // nil while the inputs are assumed
}

// Inputs is "assumed" or "fitted".
func (s *Settings) Inputs() string {
	if s.Fit == nil {
		return "assumed"
	}
	return "fitted"
}

// Fit says what the inputs were fitted to.
type Fit struct {
	Links   int
	ErrorDB float64 // on links that were left out; 0 if that is unknown
	// Seed is the one with which nothing is drawn, and every unknown takes its likeliest value.
	Seed uint64
}

// Modem is every station's transmitter and receiver.
type Modem struct {
	TxDBuV      float64   // the EMF
	Tx          Impedance // behind which it sends
	RxOhm       float64   // with which it loads the line while it listens
	ThresholdDB *float64  // in place of the link layer's
}

// DefaultSettings are assumptions; docs/validation.md gives the standing of each.
func DefaultSettings() Settings {
	return Settings{
		Band: CenelecA, Phases: 3, Class: Medium, HouseScale: 1, MainsHz: 50,
		Modem: Modem{TxDBuV: 120, Tx: Impedance{R: 1, L: 2e-6}, RxOhm: 100},
		Noise: Noise{DBuV: 65, SpreadDB: 5, BurstDB: 20, BurstShare: 0.2, DailyDB: 6, WorstAt: 19 * time.Hour},
	}
}

// Junction is a point where spans meet. All stations there share its background noise.
type Junction struct {
	Name    string  // from which its noise is drawn
	NoiseDB float64 // above the segment's level
	Known   float64 // from 0 to 1: the share of the spread between sites that is not drawn
}

// Span is a length of line.
type Span struct {
	A, B    int
	LengthM float64
	Cable   Cable
}

// Load is a stated impedance from a phase to the neutral.
type Load struct {
	Junction int
	Phase    int // 0 means one on each
	Impedance
}

// Station is a modem. One on all phases has a coupler on each, and a link takes the best.
type Station struct {
	Name     string
	Junction int
	Phase    int // 0 means all
	// Probe marks a place where a station might go. Its links are those that it
	// would have there, and it loads no others.
	Probe bool
}

// Measured is a link whose SNR at the typical noise is given, or else its error rate.
type Measured struct {
	From, To int
	SNRdB    *float64
	PER      float64
}

// Seen is a link's SNR as it was measured.
type Seen struct {
	From, To int
	SNRdB    float64
}

// Check returns an error for a network that cannot be solved.
func (n *Network) Check() error {
	_, err := n.pattern()
	return err
}

func (n *Network) pattern() (*nodal.Pattern, error) {
	edges := make([][2]int, len(n.Spans))
	for i, span := range n.Spans {
		edges[i] = [2]int{span.A, span.B}
	}
	return nodal.NewPattern(len(n.Junctions), edges)
}

// Without returns a copy that lacks the spans for whose index cut is true.
func (n *Network) Without(cut func(span int) bool) *Network {
	changed := *n
	changed.Spans = nil
	for i, span := range n.Spans {
		if !cut(i) {
			changed.Spans = append(changed.Spans, span)
		}
	}
	return &changed
}

// With returns a copy that has further stations, after its own.
func (n *Network) With(stations ...Station) *Network {
	changed := *n
	changed.Stations = slices.Concat(n.Stations, stations)
	return &changed
}

// ports lists where something on that phase of a junction is connected.
func (n *Network) ports(junction, phase int) []nodal.Port {
	if phase == 0 && n.Phases == 3 {
		return []nodal.Port{{Junction: junction}, {Junction: junction, Phase: 1}, {Junction: junction, Phase: 2}}
	}
	return []nodal.Port{n.port(junction, phase)}
}

func (n *Network) port(junction, phase int) nodal.Port {
	return nodal.Port{Junction: junction, Phase: max(0, min(phase, n.Phases)-1)}
}
