package geojson

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

var siteColumns = []table.Column{
	survey.Column("node", "node,node id,bus,bus id,junction,junction id,node name,bus name,knoten"),
	survey.Column("kind", "kind,node type,asset type,feature type,type,class,role,category,power,layer,typ,art"),
	survey.Column("source", "is source,source,slack,is slack,is substation,feed"),
	survey.Column("load", "load,load kw,demand,el dmd,peak load,peak demand,p,p load,power demand", "kw", "mw", "kva", "w"),
	survey.Customers, survey.Phase, survey.ID, survey.Name,
	// URBANopt's junctions name the outlines that they belong to.
	survey.Column("system", "district system type"), survey.Column("building", "buildingId"),
	survey.Column("station", "DSId"), survey.Column("catalogue", "electrical catalog name"),
}

// site is what stands at a point.
type site struct {
	id, name, kind    string
	node, featureID   string
	at                orb.Point
	drawn             bool
	reachM            float64 // from the middle of an outline to its corners
	joint             int     // or none
	isSource, isLoad  bool
	customers         int
	phases            grid.Phases
	building, station string
	catalogue         string
}

const none = -1

var (
	loadKinds        = regexp.MustCompile(`(?i)load|customer|consumer|meter|house|building|dwelling|premise|service.?point|connection|anschluss|kunde`)
	gearKinds        = regexp.MustCompile(`(?i)switch|break|joint|splice|earth|ground(?:ing|.?conn|.?rod)|(?:cable|line).?connect|tap.?chang|perimeter|muffe`)
	sourceKinds      = regexp.MustCompile(`(?i)(?:^|[^e])source|substation|slack|swing|ext.?grid|infeed|umspann`)
	transformerKinds = regexp.MustCompile(`(?i)transform|trafo|^station$|netzstation|poste`)
	cabinetKinds     = regexp.MustCompile(`(?i)cabinet|pillar|box|busbar|verteiler|^kvs?$`)
)

func (b *builder) addSites() error {
	for _, l := range b.collection.sites {
		t, err := l.table(b.siteColumns)
		if err != nil {
			return err
		}
		a, first := survey.NewAttributes(t, b.net, ""), len(b.sites)
		if err := l.each(func(f *feature, row table.Row) error { return b.addSite(a, f, row) }); err != nil {
			return err
		}
		b.identify(b.sites[first:])
	}
	return nil
}

func (b *builder) addSite(a *survey.Attributes, f *feature, row table.Row) (err error) {
	s := site{
		id: cmp.Or(a.Text(row, "id"), f.id), name: a.Text(row, "name"), kind: cmp.Or(a.Text(row, "system"), a.Text(row, "kind")), node: a.Text(row, "node"), featureID: f.id,
		phases: a.Phases(row), joint: none, building: a.Text(row, "building"), station: a.Text(row, "station"), catalogue: a.Text(row, "catalogue"),
	}
	if s.customers, err = a.Customers(row); err != nil {
		return err
	}
	s.isSource, _ = survey.Truth(a.Text(row, "source"))
	power, _ := strconv.ParseFloat(a.Text(row, "load"), 64) // anything else is no demand
	flagged, _ := survey.Truth(a.Text(row, "load"))
	if s.isLoad = s.customers > 0; a.Blank(row, "customers") {
		s.isLoad = power > 0 || flagged || loadKinds.MatchString(s.kind) && !gearKinds.MatchString(s.kind)
	} else if !strings.ContainsAny(a.Text(row, "customers"), "0123456789") { // a yes or no, which is no count
		s.isLoad, s.customers = s.isLoad || power > 0, 0
	}
	b.counted = b.counted || s.isLoad || a.Has("customers")
	if s.drawn = len(f.parts) > 0; s.drawn {
		outline := f.parts[0]
		b.plane.flatten(outline)
		s.at = outline.Bound().Center()
		s.reachM = planar.Distance(s.at, outline.Bound().Max)
	}
	b.sites = append(b.sites, s)
	return nil
}

// identify joins a layer's sites to the lines' ends by their node, or else by whichever of their identifiers the lines use most.
func (b *builder) identify(sites []site) {
	best, most := func(*site) string { return "" }, 0
	for _, key := range []func(*site) string{
		func(s *site) string { return s.id }, func(s *site) string { return s.name }, func(s *site) string { return s.featureID },
	} {
		hits, astray := 0, 0
		for i := range sites {
			if joint, known := b.named[survey.Key(key(&sites[i]))]; known {
				if hits++; !b.isNear(&sites[i], joint) {
					astray++
				}
			}
		}
		// Customers that are numbered from 1 are not the nodes that are numbered from 1.
		if hits > most && 2*astray <= hits {
			best, most = key, hits
		}
	}
	for i := range sites {
		s := &sites[i]
		if joint, known := b.named[survey.Key(s.node)]; known {
			s.joint = joint
		} else if joint, known := b.named[survey.Key(best(s))]; known {
			s.joint = joint
		}
		if s.joint != none && s.drawn && b.isNear(s, s.joint) {
			b.joints[s.joint].place(s.at)
		}
		if s.id = cmp.Or(s.id, s.name, s.node); s.id == "" {
			s.id = "point-" + strconv.Itoa(len(b.sites)-len(sites)+i+1)
		}
	}
}

// isNear is false if the drawing shows that a site is not at either end of a joint's line.
func (b *builder) isNear(s *site, joint int) bool {
	line := &b.spans[b.joints[joint].spans[0]]
	if !s.drawn || len(line.path) == 0 {
		return true
	}
	const roughM = 10
	first, last := line.ends()
	return min(planar.Distance(s.at, first), planar.Distance(s.at, last)) <= s.reachM+max(roughM, b.toleranceM, line.drawnM/4)
}
