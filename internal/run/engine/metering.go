package engine

import (
	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/devices"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/supervision"
)

// metering is what a device has of DLMS: a meter, or a concentrator's witness.
type metering struct {
	meter *dlms.Meter
	jobs  *traffic.Witness
}

// meteringDriver is the device's meter or concentrator. Unlike other applications, these keep some state through a restart.
func (d *Device) meteringDriver() devices.Driver {
	office, p := d.shard.office, d.shard.Layout.Plan
	driver := devices.Driver{Name: plan.DLMSComponent, Serves: office.SpeaksDLMS}
	if p.Devices[d.index].Kind == plan.AccessPoint {
		var concentrator *dlms.Concentrator
		d.jobs, concentrator = office.Concentrator(d.index, d.alarmed)
		driver.New = concentrator.New
	} else {
		d.meter = office.Meter(d.index)
		driver.New = d.meter.New
	}
	return driver
}

// watchMetering is for when the device has been started.
func (d *Device) watchMetering() {
	if d.jobs != nil {
		d.jobs.Watch(d.Tree, d.Cell(plan.DLMSComponent))
	}
}

func (d *Device) alarmed(source uint32) {
	d.shard.record(Event{Kind: "power_alarm", Device: d.shard.Layout.meterAt[source], Peer: d.index})
}

func (d *Device) superviseMetering(event supervision.Event, child *kernel.Cell) {
	switch {
	case d.meter != nil && (event == supervision.PoweredOff || event == supervision.PoweredOn):
		d.meter.SetPower(event == supervision.PoweredOn)
	case d.jobs != nil && (event == supervision.Crashed || event == supervision.Halted):
		d.jobs.Stopped(child)
	}
}

func metersByAddress(p *plan.Plan) map[uint32]int {
	meters := map[uint32]int{}
	for i := range p.Devices {
		if d := &p.Devices[i]; d.DLMS && d.Address != 0 {
			meters[d.Address] = i
		}
	}
	return meters
}

func (m *merger) collections(block int) (parts []*traffic.Collection) {
	for _, report := range m.reports {
		if tally := report.Traffic.Traffic[block]; tally != nil && tally.Collection != nil {
			parts = append(parts, tally.Collection)
		}
	}
	return parts
}
