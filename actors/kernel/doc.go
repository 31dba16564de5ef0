// Package kernel runs Proto.Actor actors on simulated time.
//
// Every actor lives in a [Cell], whose mailbox posts to the queue of one
// [Shard]. A shard handles events in one total order: by time, then by the
// shard that posted them, then by the order of posting. Messages sent without
// delay are all handled, first in first out, before the next timed event.
// Shards exchange only bytes, at least one lookahead ahead, so a [Group] gives
// the same run however its shards are spread over threads and machines.
//
// The package imports nothing else from this module.
package kernel
