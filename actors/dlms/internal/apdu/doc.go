// Package apdu is the messages of DLMS with logical names: the wrapper,
// association and release, and the GET, SET and ACTION services.
//
// It imports axdr.
package apdu
