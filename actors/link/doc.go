// Package link is the one contract between the transport layer and any link layer.
//
// A link layer finds its peers, reports them, and carries small frames between a
// master and its slaves. It promises little, so that any MAC can keep the promise:
//
//   - A frame arrives with the bytes that were sent, or not at all.
//   - A unicast frame may be lost, overtaken, or now and then repeated.
//     A broadcast may be lost or overtaken, but reaches a slave at most once.
//   - Each accepted [Send] is answered by exactly one [Sent], within a bounded
//     time, unless the link actor restarts first.
//   - A frame of higher priority does not wait behind a queue of lower ones.
//   - A slave's frames get to a master even if the master does not [Expect] them.
//   - Both ends report the login, and both report a logout once the other has
//     gone silent. After either restarts, they log in again.
//   - A slave's status reaches its masters with the login, and later changes follow.
//
// A link actor keeps its side of the contract through a [Port], and a link layer
// describes itself with a [Protocol]. Package linktest holds it to the contract.
//
// The package imports the kernel, the medium and package setting.
package link
