// Package mesh joins processes into a Proto.Actor cluster, and gives them links
// that either deliver every message in order or fail within seconds.
//
// A [Member] is a worker. It has one TCP port, on which Proto.Actor's remote
// package listens; the gate sorts the connections, and hands memberlist its own.
// A [Client] is a caller. It needs no reachable port: a member answers over a
// connection that the client opened.
//
// It imports the gate, and knows nothing of plans.
package mesh
