package topologies

import (
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/topologies/internal/matrixfile"
)

type matrixPath string

func decodeMatrix(b *block, s *site) plan.Medium {
	b.require("file")
	path, ok := b.file("file")
	if !ok {
		return plan.Medium{}
	}
	matrix, known := s.loader.memo[matrixPath(path)].(medium.Matrix)
	if !known {
		var err error
		if matrix, err = matrixfile.Read(path); err != nil {
			b.errorf("file", "%v.", err)
		}
		s.loader.memo[matrixPath(path)] = matrix
	}
	if stations := len(s.segment.Stations); matrix != nil && len(matrix) != stations && !s.loader.incomplete {
		b.errorf("file", "the matrix is for %d stations, and segment %q has %d.", len(matrix), s.segment.Name, stations)
	}
	return plan.Medium{Matrix: matrix}
}
