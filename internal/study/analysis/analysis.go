package analysis

import (
	"crypto/sha256"
	"encoding/json"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// Format is the version of a Report's JSON.
const Format = 1

// Report holds the answers for every segment, by name.
type Report struct {
	Format   int                 `json:"format"`
	Segments map[string]*Segment `json:"segments"`
}

// Segment holds the answers that its protocol has.
type Segment struct {
	Protocol plan.Protocol `json:"protocol"`
	Slaves   int           `json:"slaves"`

	answers *link.Analysis // nil without a closed form
}

// MarshalJSON puts the protocol's own fields after the common ones.
func (s *Segment) MarshalJSON() ([]byte, error) {
	type common Segment
	text, err := json.Marshal((*common)(s))
	if err != nil || s.answers == nil {
		return text, err
	}
	own, err := json.Marshal(s.answers.Fields)
	if err != nil || own[0] != '{' || own[1] == '}' {
		return text, err
	}
	own[0] = ','
	return append(text[:len(text)-1], own...), nil
}

// Analyze works out every segment of a plan.
func Analyze(p *plan.Plan) *Report {
	report := &Report{Format, map[string]*Segment{}}
	solved := solutions{}
	for i := range p.Segments {
		segment := &p.Segments[i]
		entry := &Segment{Protocol: segment.Protocol, Slaves: len(segment.Stations) - segment.Masters}
		if analyze := segment.Profile().Analyze; analyze != nil {
			site := p.Site(segment)
			// A program's own model may depend on the stations' names.
			if segment.Medium.Added == nil {
				site.Once = solved.sharedBy(segment)
			}
			entry.answers = analyze(site)
		}
		report.Segments[segment.Name] = entry
	}
	return report
}

// solutions shares the work among equal segments.
type solutions map[problem]any

type problem struct {
	segment [sha256.Size]byte
	key     any
}

func (s solutions) sharedBy(segment *plan.Segment) func(key any, solve func() any) any {
	return func(key any, solve func() any) any {
		hash := sha256.New()
		if err := msgpack.NewEncoder(hash).EncodeMulti(segment.Protocol, len(segment.Stations), segment.Masters, &segment.Medium); err != nil {
			panic(err) // a plan is plain data, and a hash takes any
		}
		asked := problem{[sha256.Size]byte(hash.Sum(nil)), key}
		if _, known := s[asked]; !known {
			s[asked] = solve()
		}
		return s[asked]
	}
}
