// Package bus is the power line of a PLC-NB segment and the modems on it.
//
// One actor holds the line and the part of every modem that must react within
// a slot: carrier sense, the back-off count, the address filter and the wait for
// an acknowledgement. It also surveys the line for a meter that paces itself.
// A station drives its modem through a [Modem], in bytes
// that take one lookahead each way, so it may live in another shard.
//
// The package imports the kernel, the medium, the link contract and the frame layout.
package bus
