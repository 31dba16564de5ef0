// Package dlms is the DLMS/COSEM application: a [Meter] for nodes, and a
// [Concentrator] for access points, which reads, switches and upgrades meters.
// Both are drivers on the transport layer, so they run over any link layer.
//
// A request's data is the number of a connection, as a varint, and then one
// wrapped APDU. Responses, broadcasts and alarms are a wrapped APDU alone.
//
// It imports the kernel, the link contract and the transport layer.
package dlms
