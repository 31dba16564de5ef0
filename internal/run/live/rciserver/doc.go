// Package rciserver serves the RCI of a live network's devices over TCP.
//
// Each channel has a goroutine that reads commands and one that writes replies,
// as in the REMPLI transport layer. The network only ever appends to a bounded queue.
//
// It imports live, world, gate and the public codec.
package rciserver
