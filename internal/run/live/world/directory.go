package world

import (
	"fmt"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/text/suggest"
)

// Directory is what never changes about a world. Any goroutine may use it.
type Directory struct {
	Plan         *plan.Plan
	AccessPoints []int

	layout    *engine.Layout
	byName    map[string]int
	byAddress map[uint32]int
	byIsland  map[int][]int // access points
	patience  time.Duration
}

func newDirectory(p *plan.Plan, layout *engine.Layout) *Directory {
	d := &Directory{Plan: p, layout: layout, byName: map[string]int{}, byAddress: map[uint32]int{}, byIsland: map[int][]int{}}
	_, d.patience = p.Pace()
	for i := range p.Devices {
		device := &p.Devices[i]
		if d.byName[device.Name] = i; device.Address != 0 {
			d.byAddress[device.Address] = i
		}
		if device.Kind == plan.AccessPoint {
			d.AccessPoints, d.byIsland[d.islandOf(i)] = append(d.AccessPoints, i), append(d.accessPointsNear(i), i)
		}
	}
	// A grid file's own names serve too, where they are unique.
	bearers := map[string][]int{}
	for i := range p.Devices {
		for _, alias := range p.Devices[i].Aliases() {
			bearers[alias] = append(bearers[alias], i)
		}
	}
	for alias, devices := range bearers {
		_, err := strconv.ParseUint(alias, 10, 32) // a number is an address
		if _, taken := d.byName[alias]; !taken && err != nil && len(devices) == 1 {
			d.byName[alias] = devices[0]
		}
	}
	return d
}

// Named finds a device.
func (d *Directory) Named(name string) (int, error) {
	if device, known := d.byName[name]; known {
		return device, nil
	}
	names := make([]string, len(d.Plan.Devices))
	for i := range names {
		names[i] = d.Plan.Devices[i].Name
	}
	text := fmt.Sprintf("%.100s", name)
	if nearest, ok := suggest.Nearest(text, names); ok {
		return plan.None, fmt.Errorf("there is no device named %q. Did you mean %q?", text, nearest)
	}
	return plan.None, fmt.Errorf("there is no device named %q. `remplictl tree` lists them", text)
}

// Matching finds devices by name, glob or node address, in file order.
func (d *Directory) Matching(pattern string) (found []int, err error) {
	if device, known := d.byName[pattern]; known {
		return []int{device}, nil
	}
	if address, err := strconv.ParseUint(pattern, 10, 32); err == nil {
		if device, known := d.byAddress[uint32(address)]; known {
			return []int{device}, nil
		}
	}
	// A slash is an ordinary character in a name.
	flat := strings.NewReplacer("/", "\x00").Replace
	for i := range d.Plan.Devices {
		if matched, _ := path.Match(flat(pattern), flat(d.Plan.Devices[i].Name)); matched {
			found = append(found, i)
		}
	}
	if len(found) == 0 {
		_, err = d.Named(pattern)
	}
	return found, err
}

// WithSerial returns the device that has a serial number, or else a blank one.
func (d *Directory) WithSerial(serial uint32) *plan.Device {
	if device := d.layout.DeviceWithSerial(serial); device != plan.None {
		return &d.Plan.Devices[device]
	}
	return &plan.Device{}
}

// DefaultTimeout is that of a traffic block with data of this size.
func (d *Directory) DefaultTimeout(dataBytes int) time.Duration {
	return d.patience + time.Duration(dataBytes/4096)*time.Minute
}

func (d *Directory) islandOf(device int) int { return d.layout.IslandOf[d.Plan.Devices[device].Home()] }

func (d *Directory) accessPointsNear(device int) []int { return d.byIsland[d.islandOf(device)] }
