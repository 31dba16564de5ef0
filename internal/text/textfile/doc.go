// Package textfile reads text however editors and spreadsheets have saved it,
// and gives UTF-8 with LF line ends.
//
// It imports nothing of the project.
package textfile
