// Package frame is the layout of PLC-NB frames: a header and, except in an
// Ack, a body, each with a CRC-16/CCITT-FALSE. Numbers are big-endian. The modem
// marks a frame's end, so there is no length field, and captures leave out its preamble.
//
// It imports nothing else from this module.
package frame
