// Package frame is the layout of PLC-NB frames, as docs/reference/protocols/plcnb.md gives it.
//
// It imports nothing else from this module.
package frame
