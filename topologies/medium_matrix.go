package topologies

import (
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/topologies/internal/matrixfile"
)

type matrixPath string

func decodeMatrix(b *block, s *site) (m plan.Medium) {
	b.require("file")
	path, ok := b.file("file")
	if !ok {
		return m
	}
	file, known := s.loader.memo[matrixPath(path)].(*matrixfile.File)
	if !known {
		var err error
		if file, err = matrixfile.Read(path); err != nil {
			b.errorf("file", "%v.", err)
			file = nil
		}
		s.loader.memo[matrixPath(path)] = file
	}
	if file == nil || s.loader.incomplete {
		return m
	}
	model, warning, err := file.For(s.stationNames().names)
	if err != nil {
		b.errorf("file", "on segment %q, %v.", s.segment.Name, err)
		return m
	} else if warning != "" {
		b.warnf("file", "on segment %q, %s.", s.segment.Name, warning)
	}
	m.Matrix, _ = model.(medium.Matrix)
	m.Links, _ = model.(medium.Links)
	return m
}
