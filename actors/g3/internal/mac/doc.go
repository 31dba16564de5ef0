// Package mac is G3-PLC's medium access layer as plain data and state machines:
// frames, their segments and security, the contention window, and what a
// station knows of its neighbours. Package line runs the parts that must keep
// time with the medium.
//
// It imports the physical layer.
package mac
