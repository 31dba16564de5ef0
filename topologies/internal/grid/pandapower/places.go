package pandapower

import (
	"encoding/json"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// placeOf reads a GeoJSON point, and is nil for anything else.
func placeOf(geometry json.RawMessage) *plan.Place {
	var point struct{ Coordinates []json.RawMessage }
	if geometry == nil || unmarshal(unquote(geometry), &point) != nil || len(point.Coordinates) < 2 {
		return nil
	}
	return grid.PlaceAt(parseNumber(point.Coordinates[0]), parseNumber(point.Coordinates[1]))
}

// addGeodata only warns of trouble, since coordinates serve the map alone.
func (r *reader) addGeodata() {
	if r.err != nil {
		return
	}
	var frame struct {
		Class  string          `json:"_class"`
		Object json.RawMessage `json:"_object"`
	}
	if unmarshal(r.tables["bus_geodata"], &frame) == nil && frame.Class == "GeoDataFrame" {
		r.err = r.addFeatures(unquote(frame.Object))
	} else {
		r.each("bus_geodata", func(e *row) { r.place(e.id, grid.PlaceAt(parseNumber(e.cell("x")), parseNumber(e.cell("y")))) })
	}
	if r.err != nil {
		r.net.Notes, r.err = append(r.net.Notes, "coordinates cannot be read: "+r.err.Error()), nil
	}
}

// addFeatures reads the table as GeoPandas writes it.
func (r *reader) addFeatures(text []byte) error {
	var collection struct{ Features capped }
	if err := unmarshal(text, &collection); err != nil {
		return err
	}
	for _, raw := range collection.Features {
		var feature struct{ ID, Geometry json.RawMessage }
		if err := json.Unmarshal(raw, &feature); err != nil {
			return err
		}
		r.place(identifier(feature.ID), placeOf(feature.Geometry))
	}
	return nil
}

func (r *reader) place(id string, at *plan.Place) {
	if bus, known := r.buses[id]; known && bus != plan.None && r.net.Buses[bus].Place == nil {
		r.net.Buses[bus].Place = at
	}
}
