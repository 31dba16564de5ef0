// Package driver is the application end of a device. In an access point it
// turns orders into transport commands and takes alarms; in a node or bridge it
// answers requests and raises alarms.
//
// It imports the kernel, the link contract and the transport layer.
package driver
