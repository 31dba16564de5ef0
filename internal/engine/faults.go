package engine

import (
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// FaultReport is what one shard has seen of the faults.
type FaultReport struct{ Strikes map[int]int }

type faultBook struct{ strikes map[int]int }

func (b *faultBook) report() FaultReport { return FaultReport{b.strikes} }

func (s *Shard) scheduleFaults() {
	_ = faultIndex{}
	s.faults.strikes = map[int]int{}
	for index := range s.Layout.Plan.Faults {
		fault := &s.Layout.Plan.Faults[index]
		for _, target := range fault.Targets {
			if device := s.Devices[target.Device]; device != nil {
				s.At(fault.At, func() {
					s.faults.strikes[index] = 1
					s.strike(fault, device, target.Component)
				})
			}
		}
	}
}

func (s *Shard) strike(fault *plan.Fault, device *Device, component string) {
	if fault.Kind == plan.PowerOff {
		device.PowerOff()
		if fault.Duration > 0 {
			s.At(s.Now()+fault.Duration, device.PowerOn)
		}
		return
	}
	for _, cell := range device.Cells() {
		if component != "" && cell.Name() != component {
			continue
		}
		if fault.Kind == plan.Crash {
			device.Crash(cell)
		} else {
			device.Hang(cell)
		}
	}
}

func (m *merger) mergeFaults() {
	m.result.Faults = map[string]*result.Fault{}
	for index, fault := range m.Plan.Faults {
		f := &result.Fault{Kind: string(fault.Kind)}
		for _, report := range m.reports {
			f.Strikes = max(f.Strikes, report.Faults.Strikes[index])
		}
		m.result.Faults[fault.Name] = f
	}
}

// faultIndex says which shard applies which faults.
type faultIndex struct{}
