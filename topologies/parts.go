package topologies

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// addParts makes the link layers, channel models and applications known by name.
// It reports whether they can be used.
func (l *loader) addParts(parts plan.Parts) bool {
	add := func(names *[]string, noun, name string, configurable bool) {
		switch {
		case name == "" || slices.Contains(*names, name):
			l.errorAt(wholeFile, "this program adds a %s whose name, %q, is empty or taken. Give it another.", noun, name)
		case !configurable:
			l.errorAt(wholeFile, "this program's %s %q has no Configure function. Give it one.", noun, name)
		}
		*names = append(*names, name)
	}
	l.parts, l.protocols = parts, parts.Protocols()
	for _, protocol := range l.protocols {
		add(&l.protocolNames, "link layer", protocol.Name, protocol.Configure != nil)
	}
	for _, kind := range media {
		l.mediumKinds = append(l.mediumKinds, kind.name)
	}
	for _, model := range parts.ChannelModels {
		add(&l.mediumKinds, "channel model", model.Kind, model.Configure != nil)
	}
	for _, application := range parts.Applications {
		add(&l.applicationKinds, "kind of application", application.Kind, application.Configure != nil)
	}
	return l.errors == 0
}
