// Package opendss reads the layout of a circuit from OpenDSS scripts. It solves
// nothing, runs nothing, and opens only scripts and bus coordinates.
//
// It imports the grid model and textfile.
package opendss
