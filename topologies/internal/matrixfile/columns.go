package matrixfile

// dropRemarks takes out columns that hold few rates, if that leaves one for each row.
// It returns the places that the others had.
func dropRemarks(rows []row) (kept []int) {
	width := 0
	for _, r := range rows {
		width = max(width, len(r.cells))
	}
	if width > len(rows) {
		rateCounts := make([]int, width)
		for _, r := range rows {
			for column, cell := range r.cells {
				if isRate(cell) {
					rateCounts[column]++
				}
			}
		}
		for column, count := range rateCounts {
			if 2*count >= len(rows) {
				kept = append(kept, column)
			}
		}
	}
	if len(kept) != len(rows) {
		return inOrder(len(rows))
	}
	for i, r := range rows {
		rows[i].cells = nil
		for _, column := range kept {
			if column < len(r.cells) {
				rows[i].cells = append(rows[i].cells, r.cells[column])
			}
		}
	}
	return kept
}

func inOrder(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// columnLabels finds the headings of the kept columns. A header may lack the corner
// cell or fill it with several words, so it is shifted to where it best fits the rows' labels.
func columnLabels(header, rowLabels []string, kept []int) []string {
	known, shifts := newRoster(rowLabels), []int{0}
	if rowLabels != nil {
		shifts = append([]int{1}, inOrder(maxExtra)...)
	}
	var best []string
	bestFit := -1
	for _, shift := range shifts {
		if shift+kept[len(kept)-1] >= len(header) {
			continue
		}
		labels, fit := make([]string, len(kept)), 0
		for i, column := range kept {
			if labels[i] = header[shift+column]; known.place(labels[i]) != nowhere {
				fit++
			}
		}
		if fit > bestFit {
			best, bestFit = labels, fit
		}
	}
	return best
}

// columnOrder gives the row of each column. It catches a sheet whose rows were sorted without its columns.
func (s *square) columnOrder(rows []row) ([]int, error) {
	if s.rows == nil || s.columns == nil {
		return inOrder(len(rows)), nil
	}
	columns := newRoster(s.columns)
	for i, label := range s.rows {
		if place := columns.place(label); label != s.columns[i] && place != nowhere && place != i {
			s.disorder = errorAt(rows[i].line, "row %d is %.40q but column %d is %.40q; put rows and columns in the same order, or label both with the devices' names",
				i+1, label, i+1, s.columns[i])
			if order, odd := newRoster(s.rows).places(s.columns); len(odd) == 0 {
				return order, nil
			}
			return nil, s.disorder
		}
	}
	return inOrder(len(rows)), nil
}
