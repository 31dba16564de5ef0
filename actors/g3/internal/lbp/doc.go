// Package lbp is how a device joins a G3-PLC network: the choice of an agent,
// the LoWPAN bootstrapping protocol, and both ends of EAP-PSK (RFC 4764) within
// it. They are state machines without clock or I/O.
//
// It imports the MAC and physical layers, for addresses, keys and LQI.
package lbp
