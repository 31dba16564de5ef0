// Package frame encodes and decodes IEEE 802.15.4 MAC frames, with the
// information elements, commands and descriptors that TRLE adds. Fields are
// little-endian, bit 0 first. Clause and figure numbers are the TRLE draft's.
//
// It imports nothing else from this module.
package frame
