// Package parallel overlaps the runs of a study, as many as there is room for at each moment.
//
// It imports nothing from this module.
package parallel
