// Package grid turns an electrical network, in no particular file format, into
// power-line segments and devices. Its subpackages read the formats.
//
// It imports the plan and the medium.
package grid
