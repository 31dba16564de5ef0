// Package medium is what lies between the stations of a segment: channel
// models, the faults that disturb them, and the wiring that carries frames
// between a station's shard and the segment's slot actors.
//
// A [Model] gives error rates. A physical channel also has [Levels]: powers and
// noise, from which each link layer's modulation decides what is received.
//
// It imports only the kernel.
package medium
