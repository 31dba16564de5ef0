// Package engine runs a plan and makes its result.
//
// A [Layout] divides the plan into shards and islands. A [Part] is the shards
// of one island that live in this process. Each shard ends in a [Report] of
// plain data, and [Layout.Merge] turns the reports into the result, wherever
// they were computed. [Run] does all of that on this machine's cores.
//
// It imports the plan, the result, traffic and the model, and knows nothing of
// HCL, files or sockets.
package engine
