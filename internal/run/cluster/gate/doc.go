// Package gate opens and admits the connections of a cluster.
//
// Every connection is TLS 1.3, and both ends prove that they hold the key that
// follows from the cluster's token. Then the dialler says its version and what
// the connection is for, so that one port can serve every purpose.
//
// It imports nothing else from this module.
package gate
