package plan

import "github.com/remplictl/rempli/actors/driver"

// Application is one application block. Its name is also that of its actor in each device.
type Application struct {
	Kind, Name string
	Settings   Stated
	Part       *driver.Application `msgpack:"-"`
}

// Numbers is how many application numbers the plan uses, from 1: one for
// each traffic block, and after those one for each kind of application.
func (p *Plan) Numbers() uint32 { return uint32(len(p.Traffic) + len(p.Applications)) }

// NumberOf is the number under which the actors of a kind of application talk to each other.
func (p *Plan) NumberOf(kind string) uint32 {
	for i := range p.Applications {
		if p.Applications[i].Kind == kind {
			return uint32(len(p.Traffic) + i + 1)
		}
	}
	return 0
}

// ApplicationNamed returns the block of that name, or nil.
func (p *Plan) ApplicationNamed(name string) *Application {
	for i := range p.Applications {
		if p.Applications[i].Name == name {
			return &p.Applications[i]
		}
	}
	return nil
}
