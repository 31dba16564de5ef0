// Package suite0 is security suite 0 of DLMS: AES-128-GCM on APDUs, and the proofs of HLS-GMAC.
//
// It imports axdr.
package suite0
