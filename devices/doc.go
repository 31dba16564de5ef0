// Package devices says which actors sit under which supervisor.
//
//	access point   master          nli trm qm rcim driver
//	bridge         master slave    nli trm qm rcim driver
//	node                  slave    nli trm qm rcim driver
//	repeater              slave
//	segment        one slot actor for each position of its frame
//
// It imports the actors, the medium and supervision, but no particular link layer.
package devices
