// Package sweep runs every combination of some variables with several seeds, and
// estimates each figure's mean with a confidence interval.
//
// Each finished run is kept in a [Store] under a hash of its whole plan and of the
// program, so a sweep computes only what no earlier one has.
//
// It imports the plan, the result and the output, and is given functions that load and run plans.
package sweep
