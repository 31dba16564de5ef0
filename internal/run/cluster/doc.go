// Package cluster runs plans on other processes.
//
// A [Worker] holds no state of a run that its caller could not send again. A
// caller's [Pool] cuts a plan into tasks, which are lots of whole islands or the
// parts of one split island, and merges the reports. A run is repeatable, so
// the task of a lost worker is simply given to another.
//
// It imports the engine, the plan and the result, and its own gate and mesh.
package cluster
