package diff

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/duration"
)

// maxPairings bounds the search for the block that is most like another.
const maxPairings = 250_000

// Setting is one difference of the topologies. A and B are empty on a side that does not state it.
type Setting struct {
	Block     string `json:"block"`     // its type and labels, after those of the blocks around it
	Attribute string `json:"attribute"` // empty if the whole block is meant
	A         string `json:"a"`
	B         string `json:"b"`
	Change    Change `json:"change"`
}

// acts is false for what cannot change a run by itself. A variable acts through the attributes that use it.
func (s Setting) acts() bool {
	return !strings.HasPrefix(s.Block, "variable ") && !strings.HasPrefix(s.Block, "expect ")
}

func heading(b *plan.Outline) string {
	words := []string{b.Type}
	for _, label := range b.Labels {
		words = append(words, strconv.Quote(label))
	}
	return strings.Join(words, " ")
}

func within(outer string, b *plan.Outline) string {
	if outer == "" {
		return heading(b)
	}
	return outer + " > " + heading(b)
}

// content is all that a block states, on one line.
func content(b *plan.Outline, show func(name, value string) string) string {
	var parts []string
	for _, name := range output.NamesIn(b.Attributes) {
		parts = append(parts, name+" = "+show(name, b.Attributes[name]))
	}
	for _, child := range b.Blocks {
		parts = append(parts, heading(child)+" "+content(child, show))
	}
	if len(parts) == 0 {
		return "{}"
	}
	return "{ " + strings.Join(parts, ", ") + " }"
}

func isSecret(attribute string) bool {
	return attribute == "password" || strings.HasSuffix(attribute, "_key")
}

// holdsSecret reports whether a value is a password or key that a block, or one within it, states.
func holdsSecret(b *plan.Outline, value string) bool {
	for name, stated := range b.Attributes {
		if isSecret(name) && stated == value {
			return true
		}
	}
	return slices.ContainsFunc(b.Blocks, func(child *plan.Outline) bool { return holdsSecret(child, value) })
}

// shown is a value for a page that may be mailed.
func shown(name, value string) string {
	if isSecret(name) && value != "" {
		return "(hidden)"
	}
	return inputFolder.ReplaceAllString(value, `"`)
}

// plainly spells a duration in one way.
func plainly(_, value string) string {
	if text, err := strconv.Unquote(value); err == nil && strings.ContainsAny(text, "dhms") {
		if d, err := duration.Parse(text); err == nil {
			return d.String()
		}
	}
	return value
}

func changeOf(inA, inB bool) Change {
	switch {
	case !inA:
		return OnlyB
	case !inB:
		return OnlyA
	}
	return Changed
}

func (d *Diff) compareBlocks(place string, a, b *plan.Outline) {
	for _, name := range output.NamesIn(a.Attributes, b.Attributes) {
		was, is := a.Attributes[name], b.Attributes[name]
		if place == "simulation" && (name == "seed" || name == "format") || a.Type == "variable" && name != "default" {
			continue
		}
		if sameFiles := d.compareInputs(was, is); sameFiles || plainly(name, was) == plainly(name, is) {
			continue
		}
		secret := name
		if a.Type == "variable" && (strings.Contains(strings.ToLower(place), "password") || holdsSecret(d.A.outline, was) || holdsSecret(d.B.outline, is)) {
			secret = "password"
		}
		if s := (Setting{place, name, shown(secret, was), shown(secret, is), changeOf(was != "", is != "")}); s.A != s.B || isSecret(secret) {
			d.Topology = append(d.Topology, s)
		}
	}
	if a.Type == "variable" {
		return
	}
	partners, taken := pair(a.Blocks, b.Blocks), map[int]bool{}
	for i, block := range a.Blocks {
		if partner := partners[i]; partner != plan.None {
			taken[partner] = true
			d.compareBlocks(within(place, block)+telling(a, block, b.Blocks[partner]), block, b.Blocks[partner])
		} else if block.Type != "variable" {
			d.Topology = append(d.Topology, Setting{within(place, block), "", content(block, shown), "", OnlyA})
		}
	}
	for i, block := range b.Blocks {
		if !taken[i] && block.Type != "variable" {
			d.Topology = append(d.Topology, Setting{within(place, block), "", "", content(block, shown), OnlyB})
		}
	}
	if !d.sameFrames {
		d.compareOrder(place, a.Blocks, partners)
	}
}

// telling tells a block without a name from others of its type, by what both sides state of it.
func telling(parent, a, b *plan.Outline) string {
	if len(a.Labels) > 0 || !slices.ContainsFunc(parent.Blocks, func(other *plan.Outline) bool { return other != a && other.Type == a.Type }) {
		return ""
	}
	shared := &plan.Outline{Attributes: maps.Clone(a.Attributes)}
	maps.DeleteFunc(shared.Attributes, func(name, value string) bool { return b.Attributes[name] != value })
	return " " + content(shared, shown)
}

// compareOrder finds blocks that have changed places with their like. Order gives devices their addresses and their places on a line.
func (d *Diff) compareOrder(place string, blocks []*plan.Outline, partners []int) {
	latest, reported := map[string]int{}, map[string]bool{}
	for i, block := range blocks {
		kind := block.Type
		if slices.Contains([]plan.DeviceKind{plan.AccessPoint, plan.Bridge, plan.Node, plan.Repeater}, plan.DeviceKind(kind)) {
			kind = "device"
		}
		if partners[i] == plan.None || kind == "variable" || kind == "expect" {
			continue
		}
		if before, seen := latest[kind]; seen && partners[i] < partners[before] && !reported[kind] {
			reported[kind] = true
			d.Topology = append(d.Topology, Setting{within(place, block), "", "after " + heading(blocks[before]), "before it", Changed})
		}
		latest[kind] = i
	}
}

// pair finds for each block of a its partner in b, or plan.None. Of blocks that share a heading,
// it pairs the equal ones first, and then each with the one that is most like it.
func pair(a, b []*plan.Outline) []int {
	partners, equal, free := make([]int, len(a)), map[string][]int{}, map[string][]int{}
	key := func(block *plan.Outline) string { return heading(block) + content(block, plainly) }
	for j, block := range b {
		equal[key(block)] = append(equal[key(block)], j)
	}
	taken, unpaired := make([]bool, len(b)), map[string]int{}
	for i, block := range a {
		if partners[i] = plan.None; len(equal[key(block)]) > 0 {
			k := key(block)
			partners[i], equal[k] = equal[k][0], equal[k][1:]
			taken[partners[i]] = true
		} else {
			unpaired[heading(block)]++
		}
	}
	for j, block := range b {
		if !taken[j] {
			free[heading(block)] = append(free[heading(block)], j)
		}
	}
	for i, block := range a {
		h := heading(block)
		if partners[i] != plan.None || unpaired[h]*len(free[h]) > maxPairings {
			continue
		}
		// Unless it is the only one on each side, half of a block must agree.
		most := (len(block.Attributes)+1)/2 - 1
		if unpaired[h] == 1 && len(free[h]) == 1 && (len(block.Labels) > 0 || alone(a, h) && alone(b, h)) {
			most = -1
		}
		for _, j := range free[h] {
			if agree := agreement(block, b[j]); !taken[j] && agree > most {
				partners[i], most = j, agree
			}
		}
		if partners[i] != plan.None {
			taken[partners[i]] = true
		}
	}
	return partners
}

func alone(blocks []*plan.Outline, kind string) bool {
	return len(slices.DeleteFunc(slices.Clone(blocks), func(b *plan.Outline) bool { return b.Type != kind })) == 1
}

func agreement(a, b *plan.Outline) (attributes int) {
	for name, value := range a.Attributes {
		if b.Attributes[name] == value {
			attributes++
		}
	}
	return attributes
}
