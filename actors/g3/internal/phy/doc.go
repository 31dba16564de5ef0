// Package phy is the arithmetic of G3-PLC's OFDM physical layer: how many
// symbols a frame takes, its frame control header, and which modulation and
// tones an SNR allows.
//
// It imports nothing of the project.
package phy
