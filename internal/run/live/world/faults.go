package world

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

const maxInjected = 10_000

var errManyFaults = fmt.Errorf("a run takes at most %d injected faults. Let one repeat, with every or mtbf", maxInjected)

// Injection is a fault block. Its times count from when it is applied.
type Injection struct {
	Kind       string         `json:"kind"`
	Name       string         `json:"name"` // Apply fills it in if it is empty
	Attributes map[string]any `json:"attributes"`
}

// Injected is a fault that came from outside.
type Injected struct {
	Fault   *plan.Fault
	At      kernel.Time
	Cleared bool

	ends []func()
}

func (w *World) inject(in *Injection) error {
	name := in.Name
	for n := len(w.injected) + 1; name == "" || in.Name == "" && w.faultExists(name); n++ {
		name = fmt.Sprintf("live-%d", n)
	}
	if w.faultExists(name) {
		return fmt.Errorf("this run already has a fault named %q. Choose another name, or none", name)
	}
	fault, err := w.readFault(in.Kind, name, in.Attributes)
	if err != nil {
		return err
	}
	injected := &Injected{Fault: fault, At: w.now}
	for _, part := range w.parts {
		injected.ends = append(injected.ends, part.Strike(fault))
	}
	in.Name, w.injected = name, append(w.injected, injected)
	return nil
}

func (w *World) faultExists(name string) bool {
	return w.injectedNamed(name) != nil || slices.ContainsFunc(w.Plan.Faults, func(f plan.Fault) bool { return f.Name == name })
}

func (w *World) injectedNamed(name string) *Injected {
	if i := slices.IndexFunc(w.injected, func(f *Injected) bool { return f.Fault.Name == name }); i >= 0 {
		return w.injected[i]
	}
	return nil
}

func (w *World) clear(name string) error {
	injected := w.injectedNamed(name)
	switch {
	case injected == nil && w.faultExists(name):
		return fmt.Errorf("the fault %q is the topology's own and runs its course. Only injected faults can be cleared", name)
	case injected == nil:
		return fmt.Errorf("no fault named %.100q has been injected. `remplictl status` lists them", name)
	}
	for _, end := range injected.ends {
		end()
	}
	injected.Cleared, injected.ends = true, nil
	return nil
}

// Injected lists the faults from outside, oldest first.
func (w *World) Injected() []*Injected { return w.injected }

// Active reports whether a fault holds, or may strike again.
func (w *World) Active(injected *Injected) bool {
	f := injected.Fault
	length := f.Duration
	switch {
	case injected.Cleared:
		return false
	case f.Every > 0 || f.MTBF > 0 || f.MTTR > 0, length == 0 && !f.Kind.EndsByItself():
		return true
	case length == 0 && f.Kind == plan.Hang:
		length = 2 * w.Plan.Supervision.Watchdog
	}
	return w.now <= injected.At+f.At+length
}

// Strikes reports whether the fault names a device, as a target or on the first side of a cut.
func (i *Injected) Strikes(device int) bool {
	return slices.Contains(i.Fault.A, device) || slices.ContainsFunc(i.Fault.Targets, func(t plan.Target) bool { return t.Device == device })
}
