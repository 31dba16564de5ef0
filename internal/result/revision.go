package result

import "cmp"

// ModelRevision counts the changes to what the simulator does. A topology and a
// seed have one fingerprint within a revision, and tests/fingerprints_test.go
// fails if a change moves one without raising this number.
const ModelRevision = 3

// StoredRevision is the revision of a file that states the given one, or 0 for none.
func StoredRevision(stated int) int { return cmp.Or(stated, 1) }
