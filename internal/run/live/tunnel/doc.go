// Package tunnel carries TCP connections across a live network.
//
// A tunnel is an application on the transport layer. Bytes go down as requests
// and up as alarms, one numbered chunk at a time in each direction. A chunk is
// answered only when the far socket has taken it, which is the back-pressure.
//
// It imports live, world and gate.
package tunnel
