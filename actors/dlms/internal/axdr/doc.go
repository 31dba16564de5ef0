// Package axdr encodes the values that COSEM objects hold, in A-XDR.
//
// It imports nothing else from this module.
package axdr
