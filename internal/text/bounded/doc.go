// Package bounded checks zip archives and streams XML within limits, so that a small
// file which unpacks to too much is refused before it takes time or memory.
//
// It imports nothing else from this module.
package bounded
