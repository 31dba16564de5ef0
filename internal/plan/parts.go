package plan

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// Parts are what a program adds to those that are built in.
type Parts struct {
	LinkLayers    []*link.Protocol
	ChannelModels []*ChannelModel
	Applications  []*driver.Application
}

// ChannelModel is a kind of medium block that a program adds.
type ChannelModel struct {
	Kind      string
	Configure func(setting.Block) medium.Model
}

// Protocols lists every link layer, the default first.
func (p Parts) Protocols() []*link.Protocol { return slices.Concat(linkLayers, p.LinkLayers) }

// Protocol finds a link layer, or returns nil.
func (p Parts) Protocol(name string) *link.Protocol {
	return find(p.Protocols(), func(known *link.Protocol) bool { return known.Name == name })
}

// ChannelModel finds one that was added, or returns nil.
func (p Parts) ChannelModel(kind string) *ChannelModel {
	return find(p.ChannelModels, func(known *ChannelModel) bool { return known.Kind == kind })
}

// Application finds one, or returns nil.
func (p Parts) Application(kind string) *driver.Application {
	return find(p.Applications, func(known *driver.Application) bool { return known.Kind == kind })
}

func find[T any](all []*T, wanted func(*T) bool) *T {
	if at := slices.IndexFunc(all, wanted); at >= 0 {
		return all[at]
	}
	return nil
}

// Rebuild makes the link layers and applications of a plan that has come from
// another process, by configuring each again from what its block stated.
func (p *Plan) Rebuild(parts Parts) error {
	for i := range p.Segments {
		s := &p.Segments[i]
		protocol := parts.Protocol(string(s.Protocol))
		if protocol == nil {
			return missingPart("link layer", string(s.Protocol))
		}
		s.Use(protocol, protocol.Configure(s.Settings.Again(p.Stations(s))))
	}
	for i := range p.Applications {
		a := &p.Applications[i]
		if a.Part = parts.Application(a.Kind); a.Part == nil {
			return missingPart("application", a.Kind)
		}
	}
	return nil
}

// RebuildMedium is Rebuild for one segment's medium, which may travel apart.
func (p *Plan) RebuildMedium(s *Segment, parts Parts) error {
	if s.Medium.Settings == nil {
		return nil
	}
	model := parts.ChannelModel(s.Medium.Kind)
	if model == nil {
		return missingPart("channel model", s.Medium.Kind)
	}
	s.Medium.Added = model.Configure(s.Medium.Settings.Again(p.Stations(s)))
	return nil
}

func missingPart(noun, name string) error {
	return fmt.Errorf("this program has no %s %q. Run the same program as the worker and as the caller", noun, name)
}
