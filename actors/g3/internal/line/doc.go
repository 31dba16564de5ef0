// Package line is the power line of a G3-PLC segment and the modems on it.
//
// One actor holds the line and the part of every station's MAC that must react
// within a slot: carrier sense, back-off, segments, ACK and NACK, retries and the
// address filter. A station drives its modem through a [Modem], in bytes that
// take one lookahead each way, so it may live in another shard.
//
// A frame costs work only at its addressees and at the modems that are waiting
// to send. All others find out what they missed when they next have a frame.
//
// The package imports the kernel, the medium, the link contract, and the MAC and physical layers.
package line
