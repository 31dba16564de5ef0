// Package chaos searches random fault schedules for one that breaks an invariant
// or from which the network does not recover.
//
// A [Survey] of runs without faults finds the network's pace and the devices
// that can be relied on. Each [Trial] then strikes while traffic flows, lets the
// network settle and probes those devices. A trial that fails is shrunk, and can
// be written as a topology. All trials share the plan's seed, so the moments that
// the survey saw come again.
//
// It imports the plan, the result and the text packages among others, and is given a function that runs plans.
package chaos
