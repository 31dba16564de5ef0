// Package lowpan is 6LoWPAN as G3-PLC uses it: the mesh, broadcast and fragment
// headers, and UDP over IPv6 between link-local addresses, compressed by IPHC.
//
// It imports the MAC layer, for addresses and sizes.
package lowpan
