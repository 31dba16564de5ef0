// Package diff compares two runs: what went into them, their main figures, and each meter.
// It only reads their folders.
//
// It imports the plan, the result, their wording in output, and the text packages.
package diff
