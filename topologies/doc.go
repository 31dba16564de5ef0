// Package topologies turns a topology file into a validated plan, and holds
// the bundled examples. docs/reference/topology.md describes the language.
//
// It may import the plan, the file readers, the link contract, the medium and
// supervision. It runs nothing, and knows link layers only by their descriptions.
package topologies
