package topologies

import (
	"maps"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// mediumKind is a built-in kind of medium block.
type mediumKind struct {
	name   string
	decode func(*block, *site) plan.Medium
}

// media is the one list of them.
var media = []mediumKind{
	{"perfect", func(*block, *site) plan.Medium { return plan.Medium{} }},
	{"ring", decodeRing},
	{"matrix", decodeMatrix},
	{"area", decodeArea},
	{"links", func(b *block, s *site) plan.Medium { return plan.Medium{Links: decodeLinks(b, s)} }},
	{"cable", decodeCable},
	{"preset", decodePreset},
	{"circuit", decodeCircuit},
}

func decodeMedium(b *block, s *site) plan.Medium {
	if !b.present() || !b.checkKind(s.loader.mediumKinds...) {
		return plan.Medium{Kind: media[0].name}
	}
	decode := decodeAdded
	if at := slices.IndexFunc(media, func(kind mediumKind) bool { return kind.name == b.kind() }); at >= 0 {
		decode = media[at].decode
	}
	m := decode(b, s)
	m.Kind = b.kind()
	return m
}

// decodeAdded configures a channel model of the program's own.
func decodeAdded(b *block, s *site) plan.Medium {
	stated, before := &plan.Stated{}, s.loader.errors
	model := s.loader.parts.ChannelModel(b.kind()).Configure(settingsBlock{b, s, stated})
	if s.loader.errors == before {
		checkAdded(b, s, model)
	}
	return plan.Medium{Added: model, Settings: stated}
}

// checkAdded refuses what a run would silently take for perfect or dead links.
func checkAdded(b *block, s *site, model medium.Model) {
	if model == nil {
		b.errorf("", "this program's channel model %q returned no model. Return one, or report the mistake with Errorf.", b.kind())
		return
	}
	row := make([]float64, len(s.segment.Stations))
	for from := range row {
		for to := range row {
			row[to] = math.NaN() // shows a rate that the model leaves unset
		}
		model.Row(from, row)
		for to, per := range row {
			if to != from && (math.IsNaN(per) || per < 0 || per > 1) {
				b.errorf("", "this program's channel model %q gives the error rate %v from %q to %q. Its Row must set every rate, to a number from 0 to 1.",
					b.kind(), per, s.device(from).Name, s.device(to).Name)
				return
			}
		}
	}
}

func decodeRing(b *block, _ *site) plan.Medium {
	ring := &medium.Ring{Reach: 1}
	b.integer("reach", &ring.Reach, 1, maxStations)
	b.number("per", &ring.PER, 0, 1)
	b.flag("open", &ring.Open)
	return plan.Medium{Ring: ring}
}

// decodeLinks lets a later link block override an earlier one.
func decodeLinks(b *block, s *site) medium.Links {
	rates := make([]map[int]float64, len(s.segment.Stations))
	for i := range rates {
		rates[i] = map[int]float64{}
	}
	var defaultPER float64
	b.number("per", &defaultPER, 0, 1)
	before, linked := s.loader.errors, make([]bool, len(rates))
	for _, child := range b.children("link") {
		child.eachConnection(func(link *block) {
			per, oneWay := defaultPER, false
			link.number("per", &per, 0, 1)
			link.flag("one_way", &oneWay)
			link.eachPair(s.stationNames(), "station of this segment", func(from, to int) {
				rates[from][to], linked[from], linked[to] = per, true, true
				if !oneWay {
					rates[to][from] = per
				}
			})
		})
	}
	if s.loader.errors == before {
		s.warnOfLoose(b, linked)
	}
	links := make(medium.Links, len(rates))
	for from, row := range rates {
		for _, to := range slices.Sorted(maps.Keys(row)) {
			links[from] = append(links[from], medium.Link{To: to, PER: row[to]})
		}
	}
	return links
}

func (s *site) warnOfLoose(b *block, joined []bool) {
	if loose := slices.Index(joined, false); loose >= 0 && len(joined) > 1 {
		b.warnf("", "%q is joined to nothing on segment %q, so no one hears it.", s.device(loose).Name, s.segment.Name)
	}
}

// eachConnection repeats a link or span block by its count.
func (b *block) eachConnection(decode func(*block)) {
	r := b.repetition(maxLinks)
	if !b.chargeLinks(r.count) {
		b.skip()
		return
	}
	r.each(decode)
}

// eachPair visits what a link or span joins: all of one side of between with
// all of the other, or each on a path with the next.
func (b *block) eachPair(among *nameIndex, noun string, join func(from, to int)) {
	var path []string
	if hasPath, hasBetween := b.has("path"), b.has("between"); hasPath && hasBetween {
		b.errorf("path", "set between or path, not both.")
	} else if !hasPath && !hasBetween {
		b.require("between")
	} else if first, second, ok := b.sides("between"); ok {
		from, to := b.matchAll("between", among, noun, first), b.matchAll("between", among, noun, second)
		if len(from) == 1 && slices.Equal(from, to) {
			b.errorf("between", "this joins %q to itself.", among.names[from[0]])
		}
		if !b.chargeLinks(max(0, len(from)*len(to)-1)) {
			return
		}
		for _, one := range from {
			for _, other := range to {
				if one != other {
					join(one, other)
				}
			}
		}
	} else if b.list("path", &path) {
		var stops []int
		for _, pattern := range path {
			stops = append(stops, b.match("path", among, noun, pattern)...)
		}
		stops = slices.Compact(stops)
		for i := 1; i < len(stops) && b.chargeLinks(1); i++ {
			join(stops[i-1], stops[i])
		}
	}
}

func (b *block) chargeLinks(links int) bool {
	l := b.loader
	if l.links <= maxLinks && l.links+links > maxLinks {
		b.errorf("", "link and span blocks make more than the limit of %d connections. Use a ring, an area or a matrix.", maxLinks)
	}
	l.links += links
	return l.links <= maxLinks
}
