package bounded

import (
	"archive/zip"
	"fmt"
)

// The limits that docs/reference/grid-formats.md states.
const (
	// MaxRatio is well above the 10 to 50 by which tables and XML shrink, and below the 1000 that padding does.
	MaxRatio = 200
	// anyRatioBytes is so little that it may be packed as tightly as it likes.
	anyRatioBytes = 8 << 20
)

// CheckRatio refuses an archive of packedBytes that unpacks to more than any real data would.
// The sizes that it declares can be trusted, since reading a member fails beyond them.
func CheckRatio(archive *zip.Reader, packedBytes int64) error {
	left := uint64(max(anyRatioBytes, MaxRatio*packedBytes))
	for _, member := range archive.File {
		if member.UncompressedSize64 > left {
			return fmt.Errorf("it unpacks to more than the limit of %d times its size", MaxRatio)
		}
		left -= member.UncompressedSize64
	}
	return nil
}
