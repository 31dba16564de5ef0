// Package basic is the simple network-layer emulator that the REMPLI transport
// layer was first tested on, in its third version: logical channels, random
// delays in place of repeaters, polling, link status and logins.
//
// It imports the kernel, link and medium.
package basic
