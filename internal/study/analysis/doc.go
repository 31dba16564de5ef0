// Package analysis gathers the closed forms that the link layers of a plan
// have, as JSON and as text.
//
// It imports the plan, the link contract and the output's formats.
package analysis
