package engine

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/devices"
	"github.com/remplictl/rempli/internal/run/traffic"
)

// drivers lists what runs on a device's transport layer: its driver, and then its applications.
func (d *Device) drivers(witness *traffic.Witness, firmware *driver.Config) []devices.Driver {
	p := d.shard.Layout.Plan
	drivers := []devices.Driver{{Name: "driver", New: firmware.New}}
	if len(p.Applications) > 0 || p.Devices[d.index].DLMS {
		drivers[0].Serves = witness.Serves("")
	}
	for _, name := range p.Devices[d.index].Applications {
		block := p.ApplicationNamed(name)
		produce := block.Part.Configure(block.Settings.Again(nil))
		drivers = append(drivers, devices.Driver{Name: name, Serves: witness.Serves(block.Kind), New: func(cell, rcim *kernel.Cell) actor.Actor {
			return witness.Host(block.Kind, cell, rcim, d.count, produce)
		}})
	}
	if p.Devices[d.index].DLMS {
		drivers = append(drivers, d.meteringDriver())
	}
	return drivers
}

// count adds to a gauge that an application keeps.
func (d *Device) count(name string, amount float64) {
	if read := d.gauges[name]; read != nil {
		amount += read()
	} else if d.gauges == nil {
		d.gauges = map[string]func() float64{}
	}
	d.gauges[name] = func() float64 { return amount }
}
