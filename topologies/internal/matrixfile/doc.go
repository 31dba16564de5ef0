// Package matrixfile reads packet error rates as programs and spreadsheets save them:
// a square table, or a list of links. It also matches their labels to a segment's stations.
//
// It imports the medium and the packages of internal/text.
package matrixfile
