// Package trle is the link layer of IEEE 802.15.4k time-slot relaying based link
// extension: a PAN coordinator, repeaters and endpoints on one radio channel.
// Clause numbers are those of the TRLE draft. Frame security is out of scope.
//
// A [Config] implements link.Layer, and gives the closed forms of its schedule.
// The package imports the kernel, the link contract and the medium.
package trle
