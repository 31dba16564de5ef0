package topologies

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/textfile"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/opendss"
	"github.com/remplictl/rempli/topologies/internal/grid/pandapower"
)

func decodeGrid(b *block) {
	b.require("file")
	chosen := decodeSettings(b)
	options := grid.Options{
		LowDBPerKM: lowVoltageDBPerKM, MediumDBPerKM: mediumVoltageDBPerKM, TapDB: defaultTapDB, BudgetDB: defaultBudgetDB,
		MaxMasters: chosen.template.MostMasters(),
	}
	b.number("lv_loss_db_per_km", &options.LowDBPerKM, 0, maxLossDB)
	b.number("mv_loss_db_per_km", &options.MediumDBPerKM, 0, maxLossDB)
	b.number("tap_db", &options.TapDB, 0, maxLossDB)
	b.number("budget_db", &options.BudgetDB, 0, maxLossDB)
	var accessPointAt, lengthUnit string
	b.choice("access_point_at", &accessPointAt, "transformer", "source")
	b.choice("length_unit", &lengthUnit, opendss.Units...)
	options.AtSource = accessPointAt == "source"
	path, ok := b.file("file")
	if !ok {
		return
	}
	network, err := readGrid(path, lengthUnit)
	if err != nil {
		b.errorf("file", "%v.", err)
		return
	}
	layout, err := grid.Import(network, options)
	if err != nil {
		b.errorf("file", "%s: %v.", path, err)
		return
	}
	b.alsoRead("file", network.Files...)
	for _, warning := range layout.Warnings {
		// As the format, so that no warning is held back for being like another.
		b.warnf("file", strings.ReplaceAll(warning, "%", "%%")+"%s", ".")
	}
	b.loader.addLayout(b, layout, chosen)
}

// readGrid tells the formats apart by their text, since OpenDSS scripts have any extension.
func readGrid(path, lengthUnit string) (*grid.Network, error) {
	text, err := textfile.Read(path, grid.MaxBytes)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) && !strings.EqualFold(filepath.Ext(path), ".json") {
		return opendss.Parse(path, text, lengthUnit)
	}
	network, err := pandapower.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return network, nil
}

func (l *loader) addLayout(b *block, layout *grid.Layout, chosen settings) {
	firstSegment, firstDevice := len(l.plan.Segments), len(l.plan.Devices)
	if firstSegment+len(layout.Segments) > maxSegments || firstDevice+len(layout.Devices) > maxDevices {
		b.errorf("file", "this makes more than the limit of %d segments or %d devices.", maxSegments, maxDevices)
		return
	}
	for _, segment := range layout.Segments {
		l.addSegment(b, b.name()+"-"+segment.Name, chosen, func(s *site) plan.Medium {
			cable := segment.Cable
			for station, device := range s.segment.Stations {
				junction := segment.Head // for devices that the topology adds
				if own := device - firstDevice; own >= 0 && own < len(layout.Devices) {
					if junction = layout.Devices[own].UpstreamJunction; station < s.segment.Masters {
						junction = layout.Devices[own].DownstreamJunction
					}
				} else if len(segment.Places) > 0 && s.device(station).Place == nil {
					s.device(station).Place = segment.Places[junction]
				}
				cable.StationAt = append(cable.StationAt, junction)
			}
			return plan.Medium{Kind: "cable", Cable: &cable, Junctions: segment.Places}
		})
	}
	for _, d := range layout.Devices {
		d.Name = b.name() + "-" + d.Name
		if d.Upstream != plan.None {
			d.Upstream += firstSegment
		}
		if d.Downstream != plan.None {
			d.Downstream += firstSegment
		}
		l.addDevice(b, d.Device)
	}
}
