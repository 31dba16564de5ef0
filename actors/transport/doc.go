// Package transport is the REMPLI transport layer: four actors that give
// drivers end-to-end services over any link layer and through bridges.
//
//   - RCIM takes the drivers' commands and returns each outcome to the one that asked.
//   - QM holds the queues. It cuts, acknowledges, reassembles and, in a bridge, forwards.
//   - TRM knows the routes and decides which queue is served next.
//   - NLI passes messages to and from the link actors.
//
// Any of them can restart alone: it announces itself, and the others bring it
// up to date or fail what was lost with it.
//
// The package imports the kernel and the link contract.
package transport
