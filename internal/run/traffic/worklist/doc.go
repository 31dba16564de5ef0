// Package worklist is the order and the pace in which a concentrator works
// through its meters, as a state machine: a few at a time on each segment, with
// those that fail put last and tried again after a pause.
//
// It imports nothing else from this module.
package worklist
