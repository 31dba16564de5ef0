// Package analysis gives closed-form answers about a plan without running it:
// for REMPLI segments, equations 3 to 5 and 7 of "QoS and Performance of REMPLI
// PLC Network"; for TRLE segments, tiers, relay delay and interference.
//
// It imports the plan, the medium, the protocols and output.
package analysis
