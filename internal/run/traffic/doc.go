// Package traffic stands outside the devices: it orders the operations of the
// traffic blocks and checks what becomes of them.
//
// Each operation is entered in one ledger, in the shard of the first device
// that may issue it. A [Witness] at each driver checks payloads, repeats and
// outcomes, and sends the ledger a note. Notes between shards take the island's
// lookahead, like frames.
//
// A block with a deadline is a duty, which tries each of its targets as often as
// it takes, at the pace that a worklist sets. Its tries are orders like any other.
//
// It imports the plan, the kernel, the drivers, the DLMS application and the transport layer.
package traffic
