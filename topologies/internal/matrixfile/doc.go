// Package matrixfile reads a square table of packet error rates as programs and spreadsheets save it.
//
// It imports the medium and textfile.
package matrixfile
