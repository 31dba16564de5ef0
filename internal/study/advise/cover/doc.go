// Package cover finds the cheapest repeaters and masters that bring the meters of
// a segment within reach, in each of several draws of its links. It knows only graphs.
//
// It imports nothing else from this module.
package cover
