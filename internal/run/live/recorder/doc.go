// Package recorder keeps the inputs of a live run, and replays them.
//
// A recording is JSON, one value a line: a header, then inputs and checkpoints
// in the order of time. It can be replayed up to its last whole line.
//
// It imports the world and the result types.
package recorder
