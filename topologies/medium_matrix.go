package topologies

import (
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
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
		if matrix, err = readMatrix(path); err != nil {
			b.errorf("file", "%v", err)
		}
		s.loader.memo[matrixPath(path)] = matrix
	}
	if stations := len(s.segment.Stations); matrix != nil && len(matrix) != stations && !s.loader.incomplete {
		b.errorf("file", "the matrix is for %d stations, and segment %q has %d.", len(matrix), s.segment.Name, stations)
	}
	return plan.Medium{Matrix: matrix}
}

func readMatrix(path string) (medium.Matrix, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	matrix := make(medium.Matrix, len(rows))
	for i, row := range rows {
		if len(row) != len(rows) {
			return nil, fmt.Errorf("%s: %d rows of %d values; a matrix is square", path, len(rows), len(row))
		}
		for _, cell := range row {
			per, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
			if err != nil || !(per >= 0 && per <= 1) {
				return nil, fmt.Errorf("%s:%d: %q is not an error rate from 0 to 1", path, i+1, cell)
			}
			matrix[i] = append(matrix[i], per)
		}
	}
	return matrix, nil
}
