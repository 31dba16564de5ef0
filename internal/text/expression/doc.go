// Package expression evaluates the HCL expressions of topologies: it has
// their functions, and a budget that bounds their time and memory.
//
// Of this module it imports only suggest.
package expression
