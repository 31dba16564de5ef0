// Package geojson reads the lines and points that a GIS exports. GeoJSON has no schema for
// grids, so attributes go by their usual names, and lines meet by identifiers or by place.
//
// It imports the grid model, the survey package and internal/text.
package geojson
