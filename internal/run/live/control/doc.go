// Package control is the HTTP API of a live network, its page and its metrics,
// and the client by which commands find and use it. docs/reference/live.md lists the calls.
//
// It imports the other live packages, the report's map and the result.
package control
