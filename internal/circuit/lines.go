package circuit

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/circuit/nodal"
)

// MaxLossDB is the loss of a link that has more, or has no path at all.
const MaxLossDB = 300

const (
	leastGain  = 1e-30
	noTransfer = 1e-36 // in Ω², so that a product of several has a logarithm
)

// coupler joins a station to one phase.
type coupler struct {
	nodal.Port
	station int
	// By frequency: the power of the current that it drives for each of its EMF,
	// and of the voltage that it sees for each of the line's without it.
	drive, pickup []float64
	// Their geometric means.
	meanDrive, meanPickup float64
}

// lines is a network with its houses drawn, factored at each frequency.
type lines struct {
	*Network
	hz       []float64
	houses   []*Impedance
	pattern  *nodal.Pattern
	factors  []*nodal.Factors // by frequency; nil until needed
	couplers [][]*coupler     // by station
	voltages *nodal.Voltages  // at the couplers and houses
}

func newLines(n *Network, c chance) *lines {
	pattern, err := n.pattern()
	if err != nil {
		panic(err) // a plan holds only networks that passed Check
	}
	l := &lines{Network: n, hz: n.frequencies(), houses: n.houses(c), pattern: pattern, couplers: make([][]*coupler, len(n.Stations))}
	l.factors = make([]*nodal.Factors, len(l.hz))
	var ports []nodal.Port
	for i, s := range n.Stations {
		for _, port := range n.ports(s.Junction, s.Phase) {
			ports = append(ports, port)
			l.couplers[i] = append(l.couplers[i], &coupler{Port: port, station: i, drive: make([]float64, len(l.hz)), pickup: make([]float64, len(l.hz))})
		}
	}
	for _, h := range n.Houses {
		ports = append(ports, n.port(h.Junction, h.Phase))
	}
	l.voltages = pattern.NewVoltages(ports)
	return l
}

// at is the network at one of its frequencies, with every modem listening.
func (l *lines) at(frequency int) *nodal.Factors {
	if l.factors[frequency] != nil {
		return l.factors[frequency]
	}
	hz, m := l.hz[frequency], l.pattern.NewMatrix(l.Phases)
	for i := range l.Spans {
		own, across := l.Spans[i].twoPort(hz)
		m.AddLine(l.Spans[i].A, l.Spans[i].B, own, across)
	}
	for _, load := range l.Loads {
		for _, port := range l.ports(load.Junction, load.Phase) {
			m.AddShunt(port, 1/load.at(hz))
		}
	}
	for i, z := range l.houses {
		if h := &l.Houses[i]; z != nil {
			m.AddShunt(l.port(h.Junction, h.Phase), h.admittance(z, hz))
		}
	}
	for station, couplers := range l.couplers {
		for _, c := range couplers {
			if !l.Stations[station].Probe {
				m.AddShunt(c.Port, complex(1/l.Modem.RxOhm, 0))
			}
		}
	}
	l.factors[frequency] = m.Factor()
	return l.factors[frequency]
}

// calibrate takes the impedance at a coupler. A sender swaps its receiver's load
// for its transmitter, which changes that port alone, so one factoring serves all senders.
func (l *lines) calibrate(c *coupler, frequency int, own complex128) {
	tx, loading := l.Modem.Tx.at(l.hz[frequency]), own/complex(l.Modem.RxOhm, 0)
	if l.Stations[c.station].Probe {
		c.drive[frequency], c.pickup[frequency] = 1/power(own+tx), 1/power(1+loading)
	} else {
		c.drive[frequency], c.pickup[frequency] = 1/power(own+tx*(1-loading)), 1
	}
	if frequency == len(l.hz)-1 {
		c.meanDrive, c.meanPickup = geometricMean(c.drive), geometricMean(c.pickup)
	}
}

// gains gives, for each receiver and then each sender, the power of the voltage
// received over that of the EMF, as the geometric mean over the frequencies.
func (l *lines) gains() []float32 {
	// A batch of senders shares each factoring while that is in the processor's cache.
	const batch = 64
	// So many transfers can be multiplied before their product may underflow.
	const multiplied = 8
	stations, order := len(l.Stations), slices.Concat(l.couplers...)
	slices.SortStableFunc(order, func(a, b *coupler) int { return l.pattern.Place(b.Junction) - l.pattern.Place(a.Junction) })
	ports := make([]nodal.Port, len(order))
	for i, c := range order {
		ports[i] = c.Port
	}
	gains := slices.Repeat([]float32{leastGain}, stations*stations)
	keep := func(from, to *coupler, transfer float64) {
		gain := &gains[to.station*stations+from.station]
		*gain = max(*gain, float32(transfer*from.meanDrive*to.meanPickup))
	}
	products := slices.Repeat([]float64{1}, min(batch, len(order))*len(order))
	logs := make([]float64, len(products))
	for first := 0; first < len(order); first += batch {
		senders := order[first:min(first+batch, len(order))]
		for f := range l.hz {
			for i, sender := range senders {
				l.at(f).Spread(sender.Port, l.voltages)
				l.calibrate(sender, f, l.voltages.At(sender.Port))
				product, sum := products[i*len(order):][:first+i], logs[i*len(order):]
				for j := range product {
					product[j] *= max(power(l.voltages.At(ports[j])), noTransfer)
				}
				if f%multiplied == multiplied-1 || f == len(l.hz)-1 {
					for j := range product {
						sum[j], product[j] = sum[j]+math.Log(product[j]), 1
					}
				}
			}
		}
		for i, sender := range senders {
			for j, sum := range logs[i*len(order):][:first+i] {
				if transfer := math.Exp(sum / float64(len(l.hz))); transfer > 2*noTransfer {
					keep(sender, order[j], transfer)
					keep(order[j], sender, transfer)
				}
			}
		}
		clear(logs)
	}
	return gains
}

// path is the couplers that a link takes, and its gain at each frequency.
type path struct {
	from, to *coupler
	gains    []float64
}

// path needs the couplers calibrated.
func (l *lines) path(from, to int) (best path) {
	strongest := -1.0
	for _, sender := range l.couplers[from] {
		for _, receiver := range l.couplers[to] {
			gains := make([]float64, len(l.hz))
			for f := range gains {
				transfer := power(l.at(f).Between(sender.Port, receiver.Port, l.voltages))
				gains[f] = max(transfer*sender.drive[f]*receiver.pickup[f], leastGain)
			}
			if mean := geometricMean(gains); mean > strongest || best.gains == nil {
				strongest, best = mean, path{sender, receiver, gains}
			}
		}
	}
	return best
}

func power(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}
