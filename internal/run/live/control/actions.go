package control

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/world"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/duration"
)

// Faults are those that a call has injected or cleared.
type Faults struct {
	Faults []Injected `json:"faults"`
}

// Injected names a fault from outside.
type Injected struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// inject takes a fault block: its kind, its name if any, and its attributes beside them.
func (s *Server) inject(_ context.Context, block *map[string]any) (any, error) {
	kind, hasKind := (*block)["kind"].(string)
	name, hasName := (*block)["name"].(string)
	if !hasKind || !hasName && (*block)["name"] != nil {
		return nil, errors.New(`a fault needs a "kind", such as "power_off", and may have a "name"; both are text`)
	}
	delete(*block, "kind")
	delete(*block, "name")
	injection := &world.Injection{Kind: kind, Name: name, Attributes: *block}
	if err := s.network.Apply(&world.Input{Inject: injection}); err != nil {
		return nil, err
	}
	return s.injected(func(f *world.Injected, _ bool) bool { return f.Fault.Name == injection.Name })
}

func (s *Server) injected(wanted func(f *world.Injected, active bool) bool) (*Faults, error) {
	found := &Faults{Faults: []Injected{}}
	return found, s.network.Look(func(view live.View) {
		for _, f := range view.Injected() {
			if timed := *f.Fault; wanted(f, view.Active(f)) {
				timed.At += f.At.Round(time.Millisecond)
				found.Faults = append(found.Faults, Injected{timed.Name, output.DescribeFault(view.Plan, &timed)})
			}
		}
	})
}

// Clearing chooses the injected faults to end.
type Clearing struct {
	// Name is that of a fault, or else of a device: each active fault that targets it.
	Name string `json:"name,omitempty"`
	All  bool   `json:"all,omitempty"`
}

func (s *Server) clear(_ context.Context, which *Clearing) (any, error) {
	if which.All == (which.Name != "") {
		return nil, errors.New(`give either the "name" of a fault or device, or "all": true`)
	}
	found, err := s.injected(func(f *world.Injected, active bool) bool { return which.All && active || f.Fault.Name == which.Name })
	if device, unknown := s.network.Named(which.Name); err == nil && len(found.Faults) == 0 && !which.All {
		if unknown != nil {
			return nil, s.network.Apply(&world.Input{Clear: which.Name}) // which says why not
		}
		found, err = s.injected(func(f *world.Injected, active bool) bool { return active && f.Strikes(device) })
		if err == nil && len(found.Faults) == 0 {
			err = fmt.Errorf("no injected fault is active at %q", which.Name)
		}
	}
	for i := 0; err == nil && i < len(found.Faults); i++ {
		err = s.network.Apply(&world.Input{Clear: found.Faults[i].Name})
	}
	return found, err
}

// Speed is the body of that call.
type Speed struct {
	Speed float64 `json:"speed"`
}

func (s *Server) speed(_ context.Context, to *Speed) (any, error) {
	return s.network.SetSpeed(to.Speed)
}

// Step is the body of that call.
type Step struct {
	Duration string `json:"duration,omitempty"`
}

func (s *Server) step(ctx context.Context, by *Step) (any, error) {
	length, err := durationOr(by.Duration, time.Second)
	if err != nil {
		return nil, err
	}
	return s.network.Step(ctx, length)
}

func durationOr(text string, otherwise time.Duration) (time.Duration, error) {
	if text == "" {
		return otherwise, nil
	}
	return duration.Parse(text)
}

// Ending is how a run ended.
type Ending struct {
	Verdict     string  `json:"verdict"`
	SimulatedS  float64 `json:"simulated_s"`
	Fingerprint string  `json:"fingerprint"`
	Results     string  `json:"results"`
}

// down answers once the results are written, so that a script can go on to read them.
func (s *Server) down(ctx context.Context, _ *struct{}) (any, error) {
	s.network.Stop()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-s.closing:
	}
	if s.outcome == nil {
		return nil, &Refusal{http.StatusInternalServerError, "the run has ended without a result"}
	}
	if s.unsaved != nil {
		return nil, &Refusal{http.StatusInternalServerError, fmt.Sprintf("the run has ended (%s), but its results are not saved whole: %v", output.Verdict(s.outcome), s.unsaved)}
	}
	return Ending{output.Verdict(s.outcome), s.outcome.SimulatedS, s.outcome.Fingerprint, s.Results}, nil
}
