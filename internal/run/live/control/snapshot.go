package control

import (
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/show/report"
)

const (
	latestEvents = 60
	// restFactor times as long as a long look took passes before the next, so
	// that no number of watchers takes much of the network's time.
	restFactor = 5
)

// snapshot is a copy of what status, the map and the metrics show.
type snapshot struct {
	clock        live.Clock
	result       *result.Result
	troubled     map[string][]Actor // all actors of the devices that have one down or hung
	reachable    map[string]bool
	injected     []injectedFault
	outcomes     map[live.Outcome]int64
	openCommands int
	takenAt      time.Time
}

type injectedFault struct {
	fault  *plan.Fault
	at     kernel.Time
	active bool
}

// lookAtLength is for looks whose time grows with the network. They take turns, with rests between.
func (s *Server) lookAtLength(at func(live.View)) error {
	s.lookMutex.Lock()
	defer s.lookMutex.Unlock()
	time.Sleep(time.Until(s.restUntil))
	return s.network.Look(func(view live.View) {
		began := time.Now()
		at(view)
		s.restUntil = time.Now().Add(restFactor * time.Since(began))
	})
}

// snapshot is never older than the call. Callers that wait together share one.
func (s *Server) snapshot() (taken *snapshot, err error) {
	called := time.Now()
	s.snapshotMutex.Lock()
	defer s.snapshotMutex.Unlock()
	if s.latest == nil || !s.latest.takenAt.After(called) {
		err = s.lookAtLength(func(view live.View) { s.latest = takeSnapshot(view) })
	}
	return s.latest, err
}

func takeSnapshot(view live.View) *snapshot {
	taken := &snapshot{
		takenAt: time.Now(), clock: view.Clock, result: view.SoFar(latestEvents), troubled: map[string][]Actor{}, reachable: map[string]bool{},
		outcomes: maps.Clone(view.Outcomes), openCommands: view.OpenCommands(),
	}
	for i := range view.Plan.Devices {
		if cells := view.Actors(i); slices.ContainsFunc(cells, func(c *kernel.Cell) bool { return c.Down() || c.Hung() }) {
			taken.troubled[view.Plan.Devices[i].Name] = describeActors(cells)
		}
	}
	for _, accessPoint := range view.AccessPoints {
		for _, route := range view.Routes(accessPoint) {
			if target := view.WithSerial(route.Serial); taken.isThere(target) {
				taken.reachable[target.Name] = true
			}
		}
	}
	for _, injected := range view.Injected() {
		taken.injected = append(taken.injected, injectedFault{injected.Fault, injected.At, view.Active(injected)})
	}
	return taken
}

// isThere tells a true route from one to a device whose loss has not been noticed yet.
func (s *snapshot) isThere(d *plan.Device) bool {
	actors := s.troubled[d.Name]
	return d.Address != 0 && s.result.Devices[d.Name].LoggedIn && (actors == nil || stateOf(actors) != "off")
}

// state is all that the page asks for again and again.
func (s *Server) state(*http.Request) (any, error) {
	taken, err := s.snapshot()
	if err != nil {
		return nil, err
	}
	layout := s.layout()
	sites := layout.State(taken.result)
	for i := range sites {
		site, actors := &layout.Sites[i], taken.troubled[layout.Sites[i].Name]
		switch {
		case actors != nil && stateOf(actors) == "off":
			sites[i].Status = report.Off
		case actors != nil:
			sites[i].Status = report.Crashed
		case sites[i].Status == report.Up && (site.Kind == plan.Node || site.Kind == plan.Bridge) && !taken.reachable[site.Name]:
			sites[i].Status = report.NoRoute
		}
	}
	return map[string]any{"status": s.statusOf(taken), "sites": sites, "troubled": taken.troubled}, nil
}
