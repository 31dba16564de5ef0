// Package links lists who hears whom on each segment of a plan, without a run,
// as text, CSV or JSON. It writes row by row, since the pairs may be millions.
//
// It imports the plan, the circuit model and the wording in output.
package links
