// Package expression evaluates the HCL expressions of topologies: it has
// their functions, and a budget that bounds their time and memory.
//
// It imports nothing else from this module.
package expression
