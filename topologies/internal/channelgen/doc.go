// Package channelgen lays out synthetic cable networks: random areas, and the
// six named channels of the REMPLI papers.
//
// It imports the medium and the kernel.
package channelgen
