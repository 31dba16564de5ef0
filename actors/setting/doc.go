// Package setting lets a link layer, a channel model or an application declare
// its settings once, much as package flag does. The same declarations decode a
// topology's block, check its ranges, suggest a name for a misspelt one, carry
// it to a cluster's workers and make the table in the manual.
//
// It imports only the medium.
package setting
