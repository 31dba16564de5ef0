// Package wire is the bytes of the transport layer: fragments and
// acknowledgements, PDU headers, and login lists.
//
// It imports only the link contract.
package wire
