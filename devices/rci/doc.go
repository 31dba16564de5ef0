// Package rci speaks the REMPLI Communication Interface over TCP, by which
// outside programs use the transport layer of a live network. docs/reference/rci.md
// describes the bytes.
//
// Programs need [Dial] for commands and [Listen] for notifications.
// [ReadMessage] and [Message.WriteTo] are the framing, which the server shares.
//
// It imports nothing else from this module, and no part of the model imports it.
package rci
