// Package serve puts a live network and all of its servers together.
//
// It imports the other live packages.
package serve
