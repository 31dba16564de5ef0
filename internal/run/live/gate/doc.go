// Package gate opens the ports of a live network, and decides who may use them.
//
// It imports nothing else from this module.
package gate
