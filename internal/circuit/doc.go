// Package circuit is the channel model that solves a segment as transmission
// lines, with houses, transformers and modems as their loads, and adds the noise
// at each receiver. A [Network] is plain data that travels in a plan. [Network.Solve]
// draws what is unknown from a seed, and gives the levels of every link.
//
// docs/reference/media.md states the model and its assumptions.
//
// It imports the medium and the kernel.
package circuit
