// Package simbench reads SimBench's CSV format, a folder with a table for each kind of element.
//
// It imports the grid model and internal/text.
package simbench
