// Package server is a meter's end of DLMS as a state machine: associations,
// their protection, and services in lists and blocks. What the objects hold is
// left to a [Device].
//
// It imports the codec and the security suite.
package server
