// Package live runs a world against the wall clock, for many goroutines.
//
// One goroutine, that of [Network.Run], owns the world. The others queue calls
// for it, which it makes between two advances, so no client can hold it up.
// The servers are in rciserver, tunnel and control.
//
// It imports world and recorder.
package live
