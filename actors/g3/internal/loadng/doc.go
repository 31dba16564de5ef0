// Package loadng is G3-PLC's routing protocol: its messages, the cost of a link,
// and a router that discovers and repairs routes on demand.
//
// It imports the MAC and physical layers, for addresses, the clock and link quality.
package loadng
