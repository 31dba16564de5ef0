package opendss

import (
	"cmp"
	"strings"
)

// protectionProperties are those that fuses, reclosers and relays share. The rest
// differ by version and play no part, so a gap keeps them from being taken by position.
var protectionProperties = newVocabulary("monitoredobj monitoredterm switchedobj switchedterm", strings.Repeat("- ", 64), "action normal state", controlProperties)

func isProtection(class string) bool {
	return class == "fuse" || class == "recloser" || class == "relay"
}

func isControl(class string) bool {
	return class == "swtcontrol" || class == "regcontrol" || isProtection(class)
}

// control is what a control does to another element.
type control struct {
	controlled   string // class.name in lower case
	terminal     int
	opens        uint64 // a bit for each conductor
	stateIsGiven bool
	setAt        int // by circuit.nextOperation; 0 if it sets no state
}

func (s *script) setOnControl(c *control, property string, p param, l *lexer) error {
	switch property {
	case "transformer":
		c.controlled = key("transformer", p.value)
	case "switchedobj", "monitoredobj":
		c.controlled = strings.ToLower(p.value)
	case "switchedterm", "monitoredterm":
		n, err := l.whole(p, 1, maxWindings)
		c.terminal = max(0, n-1)
		return err
	case "action", "state":
		c.opens, c.stateIsGiven, c.setAt = l.openConductors(p), true, s.nextOperation()
	case "normal":
		if opens := l.openConductors(p); !c.stateIsGiven && opens|c.opens != 0 {
			c.opens, c.setAt = opens, s.nextOperation()
		}
	}
	return nil
}

// openConductors reads one state for all phases, or one for each.
func (l *lexer) openConductors(p param) (open uint64) {
	states := l.items(p.value, maxPhases)
	for i, state := range states {
		if strings.ContainsRune("oOtT", rune(state.value[0])) { // open or trip
			open |= 1 << i
		}
	}
	if len(states) == 1 && open != 0 {
		return allConductors
	}
	return open
}

func (c *circuit) nextOperation() int {
	c.operations++
	return c.operations
}

// applyControls lets the latest word on each terminal stand, be it a control's or a command's.
func (b *builder) applyControls() {
	var lost []string
	for _, e := range b.ordered {
		if e.class == "regcontrol" {
			b.regulated[b.elements[e.controlled]] = true
		}
		if e.controlled == "" && e.setAt == 0 || e.disabled {
			continue
		}
		switched := cmp.Or(b.elements[e.controlled], b.elements["line."+e.controlled])
		if b.switches[switched] = append(b.switches[switched], e.name); e.setAt == 0 {
			continue
		}
		if switched == nil {
			if class, _, _ := strings.Cut(e.controlled, "."); e.opens != 0 && b.others[class] == 0 {
				lost = append(lost, e.class+"."+e.name)
			}
		} else if t := &switched.terminals[min(e.terminal, len(switched.terminals)-1)]; e.setAt > t.operatedAt {
			t.open, t.operatedAt = e.opens, e.setAt
		}
	}
	if len(lost) > 0 {
		b.net.Notef("open controls on undefined elements: %d, the first being %.80q", len(lost), lost[0])
	}
}
