// Package reference turns a link layer's description of itself into tables, for
// the terminal and for the manual.
//
// It imports the link contract, the plan and the formats of output.
package reference
