// Package meterports serves the DLMS meters of a live network on TCP ports, one for each.
//
// Every APDU of a client crosses the simulated network as a request from an
// access point, and is recorded like any other input. Its answer is written to
// the socket in one piece.
//
// It imports live, world, gate and the DLMS application.
package meterports
