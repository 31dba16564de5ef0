package grid

// Switchable is a line or a switch, as open and close find it.
type Switchable struct {
	IsSwitch bool
	ID, Name string

	line *Line   // that it is or sits on; nil for a switch on a winding
	own  *Switch // nil for a line
}

// Switchables lists the lines, and then the switches.
func (n *Network) Switchables() []Switchable {
	var lines, switches []Switchable
	add := func(on *Line, own []Switch) {
		for i := range own {
			switches = append(switches, Switchable{true, own[i].ID, own[i].Name, on, &own[i]})
		}
	}
	for i := range n.Lines {
		line := &n.Lines[i]
		if add(line, line.Switches); line.IsSwitch {
			switches = append(switches, Switchable{true, line.ID, line.Name, line, nil})
		} else {
			lines = append(lines, Switchable{false, line.ID, line.Name, line, nil})
		}
	}
	for _, t := range n.Transformers {
		for _, w := range t.Windings {
			add(nil, w.Switches)
		}
	}
	return append(lines, switches...)
}

// IsOpen reports whether it is itself open. A line is if any switch on it is.
func (s Switchable) IsOpen() bool {
	if s.own != nil {
		return s.own.Open
	}
	return !s.line.Conducts()
}

// LeftOpen reports whether its line is open, whatever its own state.
func (s Switchable) LeftOpen() bool { return s.line != nil && !s.line.Conducts() }

// Set opens or closes it. Closing a line puts it in service, and closes every switch on it.
func (s Switchable) Set(open bool) {
	switch {
	case s.own != nil:
		s.own.Open = open
	case open:
		s.line.Open = true
	default:
		s.line.Open, s.line.OutOfService = false, false
		for i := range s.line.Switches {
			s.line.Switches[i].Open = false
		}
	}
}
