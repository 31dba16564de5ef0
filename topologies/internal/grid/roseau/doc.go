// Package roseau reads the JSON of Roseau Load Flow, versions 0 to 5, with one phase or several.
//
// It imports the grid model and internal/text.
package roseau
