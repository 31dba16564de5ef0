// Package cycle is the arithmetic of the cyclic-superframe (clause 5.1.13.3):
// what each slot is for, whose it is, and when things happen within it.
//
// It imports only the frame package.
package cycle
