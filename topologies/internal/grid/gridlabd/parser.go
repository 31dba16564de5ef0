package gridlabd

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// object is one object of the model, with only the properties that matter.
type object struct {
	at         position
	class      string
	label      string // class:id, or its class and place in the model
	several    bool   // as in house:..20
	outer      *object
	properties []property
}

type property struct {
	name, value string
	at          position
	inline      *object // written in place of a name
}

func (o *object) get(names ...string) property {
	for _, name := range names {
		if o == nil {
			break
		}
		if at := slices.IndexFunc(o.properties, func(p property) bool { return p.name == name }); at >= 0 {
			return o.properties[at]
		}
	}
	return property{}
}

func (o *object) text(names ...string) string { return o.get(names...).value }

func (o *object) id() string { return cmp.Or(o.text("name"), o.label) }

func (o *object) set(p property) {
	if !kept[p.name] {
		return
	}
	o.properties = append(slices.DeleteFunc(o.properties, func(q property) bool { return q.name == p.name }), p)
}

// splitPhaseLoad are the properties that make a triplex node or meter a load.
var splitPhaseLoad = strings.Fields(`power_12 power_1 power_2 power_12_real power_1_real power_2_real
	current_12 current_1 current_2 impedance_12 impedance_1 impedance_2 shunt_12 shunt_1 shunt_2`)

var kept = func() map[string]bool {
	names := map[string]bool{}
	for _, name := range append(strings.Fields(`name parent from to length phases status bustype nominal_voltage latitude longitude
		service_status load_class groupid phase_A_state phase_B_state phase_C_state phase_A_status phase_B_status phase_C_status
		configuration conductor_A conductor_B conductor_C conductor_1 spacing z11 z12 z22 z33 distance_AB distance_BC distance_AC
		resistance reactance impedance conductor_resistance geometric_mean_radius conductor_gmr
		primary_voltage secondary_voltage power_rating powerA_rating powerB_rating powerC_rating`), splitPhaseLoad...) {
		names[name] = true
	}
	return names
}()

// block is a pair of braces that is open. Only an object's has one.
type block struct {
	at     position
	object *object
}

// parser cuts lines into statements at semicolons and braces.
type parser struct {
	objects   []*object
	changes   []property // from modify, each named object.property
	mainsHz   float64
	open      []block
	statement []byte
	start     position
}

func (p *parser) line(at position, line string) error {
	var quote byte
	for i := range len(line) {
		c := line[i]
		var err error
		switch {
		case quote != 0:
			if p.statement = append(p.statement, c); c == quote {
				quote = 0
			}
		case c == ';':
			p.endStatement()
		case c == '{':
			err = p.openBlock(at)
		case c == '}' && len(p.open) == 0:
			err = at.errorf("this } closes nothing; remove it, or add the { that it belongs to")
		case c == '}':
			p.endStatement()
			p.open = p.open[:len(p.open)-1]
		case len(p.statement) == 0 && c <= ' ':
		default:
			if len(p.statement) == 0 {
				p.start = at
			}
			// An apostrophe within a name opens nothing.
			if (c == '"' || c == '`' || c == '\'') && (i == 0 || line[i-1] <= ' ') && strings.IndexByte(line[i+1:], c) >= 0 {
				quote = c
			}
			p.statement = append(p.statement, c)
		}
		if err != nil {
			return err
		}
	}
	if len(p.statement) > 0 {
		p.statement = append(p.statement, ' ')
	}
	return nil
}

func (p *parser) inside() *object {
	if len(p.open) == 0 {
		return nil
	}
	return p.open[len(p.open)-1].object
}

func cutWord(text string) (word, rest string) {
	if end := strings.IndexAny(text, " \t"); end >= 0 {
		return text[:end], strings.TrimSpace(text[end:])
	}
	return text, ""
}

func (p *parser) endStatement() {
	name, value := cutWord(string(p.statement))
	p.statement = p.statement[:0]
	switch o := p.inside(); {
	case o != nil:
		o.set(property{name: name, value: unquote(value), at: p.start})
	case name == "nominal_frequency":
		p.mainsHz = quantity(value, map[string]float64{"": 1, "Hz": 1})
	case name == "modify" && len(p.changes) < grid.MaxElements:
		name, value = cutWord(value)
		p.changes = append(p.changes, property{name: name, value: unquote(value), at: p.start})
	}
}

func (p *parser) openBlock(at position) error {
	header := strings.Fields(string(p.statement[max(0, len(p.statement)-1000):]))
	p.statement = p.statement[:0]
	if len(p.open) == maxNesting || len(p.objects) == grid.MaxElements {
		return at.errorf("the model has more than the limit of %d objects, or nests deeper than %d; look for a missing }", grid.MaxElements, maxNesting)
	}
	b := block{at: at}
	if last := len(header) - 1; last > 0 && header[last-1] == "object" {
		class, id, _ := strings.Cut(header[last], ":")
		class = class[strings.LastIndexByte(class, '.')+1:] // without its module
		b.object = &object{at: at, class: class, label: class + ":" + id, several: strings.Contains(id, "..")}
		if id == "" || b.object.several {
			b.object.label = class + "-" + strconv.Itoa(len(p.objects)+1)
		}
		if outer := p.inside(); outer != nil && last == 2 {
			outer.set(property{name: header[0], at: at, inline: b.object})
		} else {
			b.object.outer = outer
		}
		p.objects = append(p.objects, b.object)
	}
	p.open = append(p.open, b)
	return nil
}

func (p *parser) finish() error {
	if len(p.open) > 0 {
		return p.open[0].at.errorf("the { on this line is never closed; add its }, or fetch the file again if it was cut short")
	}
	return nil
}

func unquote(text string) string {
	if len(text) >= 2 && (text[0] == '"' || text[0] == '\'') && text[len(text)-1] == text[0] {
		return strings.TrimSpace(text[1 : len(text)-1])
	}
	return text
}
