// Package capture writes the frames of each segment to a pcapng file, stamped
// with simulated time. Its memory is bounded, and it has one file open at a time.
//
// It imports the plan, the medium and the results folder.
package capture
