package trle

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// appointment is an operation that a station is set up to issue. As a message it says that it is due.
type appointment struct {
	*Operation
	serials []uint32 // of the stations to ask
}

func (w *wiring) agenda(station int) (list []appointment) {
	stations := w.segment.Stations
	for i := range w.config.Management {
		a := appointment{Operation: &w.config.Management[i]}
		switch {
		case a.Inward && slices.Contains(a.Devices, station):
			a.serials = []uint32{stations[0].Serial}
		case !a.Inward && stations[station].Role == medium.Master:
			for _, device := range a.Devices {
				a.serials = append(a.serials, stations[device].Serial)
			}
		default:
			continue
		}
		list = append(list, a)
	}
	return list
}

// book waits for the operation's first time that is not before from. Those that
// fell while the station was down are not made up.
func (s *station) book(a *appointment, from kernel.Time) {
	var round kernel.Time
	if from > a.At {
		if a.Every == 0 {
			return
		}
		round = (from - a.At + a.Every - 1) / a.Every
	}
	if a.Count == 0 || int64(round) < int64(a.Count) {
		s.cell.At(a.At+round*a.Every, a)
	}
}

func (s *station) keep(a *appointment) {
	for _, serial := range a.serials {
		s.ask(a.Operation, serial)
	}
	s.book(a, s.cell.Now()+1)
}
