// Package topologies turns a topology file into a validated plan, and holds
// the bundled examples. docs/topology.md describes the language.
//
// It may import the plan, the file readers, and the settings of the protocols,
// the medium and supervision. It runs nothing.
package topologies
