// Package duration reads and writes durations as topologies and commands have them.
//
// It imports nothing of the project.
package duration
