// Package flood works out the repeater levels at which polling each slave costs
// least, by equations 3 and 4 of "QoS and Performance of REMPLI PLC Network".
//
// It imports only the medium, and plays no part in a run.
package flood
