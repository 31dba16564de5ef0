package channelgen

import (
	"math"
	"strings"
	"sync"

	"github.com/remplictl/rempli/medium"
)

type shape int

const (
	ring shape = iota
	openRing
	area
)

// Preset is a named channel. It is the same in every run.
type Preset struct {
	Name     string
	Stations int

	shape   shape
	lengthM float64 // of a ring's span, or an area's side
	seed    uint64
	once    sync.Once
	matrix  medium.Matrix
}

// Presets are the channels that the papers name. Their matrices were never
// published, so four have their length fitted to the polling cycle in Table 1 of
// "QoS and Performance of REMPLI PLC Network". The open ring is ring100 with one
// span cut, and area20 is the square of area100 with only its first 20 stations.
var Presets = []*Preset{
	{Name: "ring10", Stations: 10, shape: ring, lengthM: 317.68, seed: 2},
	{Name: "ring100", Stations: 100, shape: ring, lengthM: 33.295, seed: 1},
	{Name: "open_ring100", Stations: 100, shape: openRing, lengthM: 33.295, seed: 1},
	{Name: "area20", Stations: 20, shape: area, lengthM: 1287.83, seed: 4},
	{Name: "area100", Stations: 100, shape: area, lengthM: 1287.83, seed: 4},
	{Name: "area200", Stations: 200, shape: area, lengthM: 1737.85, seed: 4},
}

// Find returns the preset of that name, or nil. It also knows the papers'
// spellings, such as "Ring_10" and "RandArea Np_100".
func Find(name string) *Preset {
	for _, preset := range Presets {
		if plain(preset.Name) == plain(name) {
			return preset
		}
	}
	return nil
}

var ornaments = strings.NewReplacer("_", "", "-", "", " ", "", "random", "", "rand", "", "np", "")

func plain(name string) string { return ornaments.Replace(strings.ToLower(name)) }

// Matrix is the channel among the preset's first stations. Callers share it and must not change it.
func (p *Preset) Matrix(stations int) medium.Matrix {
	p.once.Do(func() { p.matrix = p.generate(p.lengthM) })
	if stations == p.Stations {
		return p.matrix
	}
	first := make(medium.Matrix, stations)
	for from := range first {
		first[from] = p.matrix[from][:stations]
	}
	return first
}

// strengthSpreadDB is the range of the transmitters' strengths, which makes the
// two directions of a link differ.
const strengthSpreadDB = 4

func (p *Preset) generate(lengthM float64) medium.Matrix {
	layout := DefaultArea()
	layout.SideM, layout.Seed = lengthM, p.seed
	cable := layout.Cable(p.Stations)
	if p.shape != area {
		cable = layout.ring(p.Stations, lengthM, p.shape == openRing)
	}
	matrix := make(medium.Matrix, p.Stations)
	for from := range matrix {
		row := make([]float64, p.Stations)
		cable.BudgetDB = layout.BudgetDB + strengthSpreadDB*draw(layout.Seed, strength, from)
		cable.Row(from, row)
		for to := range row {
			row[to] = math.Round(row[to]*1000) / 1000 // hides the last bits, in which processors differ
		}
		matrix[from] = row
	}
	return matrix
}
