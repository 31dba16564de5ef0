// Package client is a concentrator's end of DLMS as a state machine: a session
// with one meter, and the jobs that are done in one.
//
// It imports the codec, the security suite, and what the server and the meter publish of their terms.
package client
