// Package survey reads the attributes of lines as planners and GIS exports name them.
// The cable list and GeoJSON share it, and with it the columns attribute.
//
// It imports the grid model and internal/text.
package survey
