// Package radio is the medium of a TRLE segment: a slot actor for each slot of
// the superframe, and the modem through which a station reaches them.
//
// A station that sends in a turn hears nothing in it, and two frames that reach
// one receiver in the same turn destroy each other.
//
// It imports the kernel, the link contract, the medium and its sibling packages.
package radio
