package geojson

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

// span is a line, or one part of a line of several. Its A and B are joints until the buses are made.
type span struct {
	grid.Line
	path      orb.LineString // on the plane; empty if the line is not drawn
	drawnM    float64
	length    *survey.Length // as stated
	kv        float64
	customers int
	taps      []tap
}

var otherLines = regexp.MustCompile(`^(?i:ThermalConnector|road|street|pipe|pipeline)$`)

func (b *builder) addLines() error {
	for _, l := range b.lines {
		t, err := l.table(b.lineColumns)
		if err != nil {
			return err
		}
		unit := b.options.LengthUnit
		if t.Heading("from") == "startJunctionId" && t.Heading("length") == "total_length" {
			unit = cmp.Or(unit, "ft") // URBANopt
		}
		a := survey.NewAttributes(t, b.net, unit)
		b.counted = b.counted || t.Has("customers")
		kind, typed := l.columns["type"]
		if err := l.each(func(f *feature, row table.Row) error {
			if typed && otherLines.MatchString(row.Cells[kind]) {
				b.net.Skip("roads and pipes", 1)
				return nil
			}
			return b.addLine(a, f, row)
		}); err != nil {
			return err
		}
	}
	if len(b.spans) == 0 {
		return fmt.Errorf("%s has roads or pipes, but no cables; export the layer of cables", b.path)
	}
	return nil
}

func (b *builder) addLine(a *survey.Attributes, f *feature, row table.Row) (err error) {
	s := span{Line: a.Line(row), kv: a.KV(row)}
	s.ID, s.Phases = cmp.Or(s.ID, f.id, "line-"+strconv.Itoa(len(b.spans)+1)), a.Phases(row)
	if s.customers, err = a.Customers(row); err != nil {
		return err
	}
	if !a.Blank(row, "length") {
		length, err := a.Length(row)
		if s.length = &length; err != nil {
			return err
		}
	}
	metres, total := make([]float64, len(f.parts)), 0.0
	for i, part := range f.parts {
		metres[i] = b.plane.flatten(part)
		total += metres[i]
	}
	// A lone "source" or "start" is where the data came from, or a date.
	from, to := a.Text(row, "from"), a.Text(row, "to")
	if !a.Has("from") || !a.Has("to") {
		from, to = "", ""
	}
	if len(f.parts) == 0 && (from == "" || to == "" || s.length == nil) {
		return f.at.Errorf("the line %.80q has no coordinates, so it needs both its ends and its length as attributes; draw it, or add them", s.ID)
	}
	if len(f.parts) <= 1 || from != "" && to != "" {
		s.path, s.drawnM = slices.Concat(f.parts...), total
		b.addSpan(s, from, to)
		return nil
	}
	for i, part := range f.parts {
		piece := s
		if piece.path, piece.drawnM = part, metres[i]; s.length != nil {
			piece.length = &survey.Length{Value: s.length.Value * share(metres[i], total, len(metres)), Unit: s.length.Unit}
		}
		if i < len(f.parts)-1 {
			piece.customers = 0
		}
		if b.addSpan(piece, "", ""); len(b.spans) > grid.MaxElements {
			return f.at.Errorf("the lines have more than the limit of %d parts; export a part of the grid", grid.MaxElements)
		}
	}
	return nil
}

func share(part, whole float64, parts int) float64 {
	if whole == 0 {
		return 1 / float64(parts)
	}
	return part / whole
}

func (b *builder) addSpan(s span, from, to string) {
	s.A, s.B = b.jointNamed(from), b.jointNamed(to)
	for _, end := range []int{s.A, s.B} {
		b.joints[end].spans = append(b.joints[end].spans, len(b.spans))
	}
	b.spans = append(b.spans, s)
}

func (s *span) ends() (first, last orb.Point) { return s.path[0], s.path[len(s.path)-1] }

// orient turns lines that are drawn against their from and to, and then gives each joint its place.
func (b *builder) orient() {
	// miss is how far a point is from where a joint's site, or its other line, puts it.
	miss := func(joint, own int, at orb.Point) float64 {
		j := b.joints[joint]
		if j.placed {
			return planar.Distance(at, j.at)
		}
		for _, other := range j.spans[:min(len(j.spans), 2)] {
			if other != own && len(b.spans[other].path) > 0 {
				first, last := b.spans[other].ends()
				return min(planar.Distance(at, first), planar.Distance(at, last))
			}
		}
		return 0
	}
	for i := range b.spans {
		s := &b.spans[i]
		if len(s.path) == 0 {
			continue
		}
		if first, last := s.ends(); miss(s.A, i, last)+miss(s.B, i, first) < miss(s.A, i, first)+miss(s.B, i, last) {
			s.path.Reverse()
		}
		first, last := s.ends()
		b.joints[s.A].place(first)
		b.joints[s.B].place(last)
	}
}

// convertLengths prefers stated lengths to drawn ones. The drawing tells the unit of those that have none.
func (b *builder) convertLengths() error {
	var metresPerUnit []float64
	drawn, anyStated := 0, slices.ContainsFunc(b.spans, func(s span) bool { return s.length != nil })
	for _, s := range b.spans {
		if s.length != nil && s.length.Unit == "" && s.length.Value > 0 && s.drawnM > 0 {
			metresPerUnit = append(metresPerUnit, s.drawnM/s.length.Value)
		}
	}
	assumed, fits := unitNear(median(metresPerUnit))
	for i := range b.spans {
		s := &b.spans[i]
		if s.length != nil {
			s.KM = s.length.KM(b.net, assumed)
			continue
		}
		if drawn++; !(s.drawnM <= 1000*grid.MaxLineKM) {
			return fmt.Errorf("%s: the line %.80q is drawn over %d km long; check its coordinates and the crs", b.path, s.ID, grid.MaxLineKM)
		}
		length := survey.Length{Value: s.drawnM, Unit: "m"}
		if !b.plane.degrees && b.options.LengthUnit != "" && !anyStated {
			length.Unit = b.options.LengthUnit
		}
		s.KM = length.KM(b.net, "")
	}
	switch {
	case b.net.UnitAssumed && fits:
		b.net.Notef("lengths without a unit are taken to be in %s, which fits the drawn lines; set length_unit to say so", assumed)
	case b.net.UnitAssumed:
		b.net.Notef("lengths without a unit are taken to be in %s, which the drawn lines do not confirm; set length_unit", assumed)
	}
	if drawn > 0 && !b.plane.degrees && b.options.LengthUnit == "" {
		b.net.Notef("%d lines take their length from coordinates that are not degrees, and are taken to be metres; set length_unit if they are not", drawn)
	}
	return nil
}

func unitNear(metres float64) (unit string, fits bool) {
	// A route is longer than its drawing more often than shorter, so the miles must fit well.
	for _, c := range []struct {
		unit   string
		factor float64
	}{{"ft", 1.4}, {"mi", 1.2}, {"m", 2.5}, {"km", 2.5}} {
		if math.Abs(math.Log(metres/(1000*grid.KMPerUnit[c.unit]))) < math.Log(c.factor) {
			return c.unit, true
		}
	}
	return "m", false
}
