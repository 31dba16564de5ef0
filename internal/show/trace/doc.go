// Package trace records the frames and actor messages of a run as a msgpack
// stream, and reads, filters and draws them. docs/reference/trace.md gives the format.
//
// It imports the kernel, the link contract, the medium, the plan and the results folder.
package trace
