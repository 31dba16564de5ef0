// Package linkrig runs a link layer without the rest of the stack. A [Rig] is
// one supervised segment under a recording transport layer, and [Run] is the
// conformance suite for the contract of package link.
//
// It is for tests. It imports the kernel, link, medium and supervision, and no link layer.
package linkrig
