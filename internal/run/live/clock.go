package live

import (
	"context"

	"github.com/remplictl/rempli/actors/kernel"
)

// step is a caller that waits for simulated time to get somewhere.
type step struct {
	to      kernel.Time
	reached chan Clock
}

func (n *Network) releaseSteps(upTo kernel.Time) {
	for ; len(n.steps) > 0 && n.steps[0].to <= upTo; n.steps = n.steps[1:] {
		n.steps[0].reached <- n.pace.clock(n.now())
	}
}

func (n *Network) setPace(change func(speed *float64, paused *bool)) (clock Clock, err error) {
	err = n.do(func() error {
		speed, paused := n.pace.speed, n.pace.paused
		change(&speed, &paused)
		n.pace.set(n.now(), speed, paused)
		n.releaseSteps(kernel.Never)
		clock = n.pace.clock(n.now())
		return nil
	})
	return clock, err
}

// Pause stops simulated time or lets it go on. Either calls off the steps under way.
func (n *Network) Pause(stop bool) (Clock, error) {
	return n.setPace(func(_ *float64, paused *bool) { *paused = stop })
}

// SetSpeed changes the pace. A paused network stays so.
func (n *Network) SetSpeed(to float64) (Clock, error) {
	if err := checkSpeed(to); err != nil {
		return Clock{}, err
	}
	return n.setPace(func(speed *float64, _ *bool) { *speed = to })
}

// Step lets a length of simulated time pass as fast as it can, and leaves the network paused.
func (n *Network) Step(ctx context.Context, length kernel.Time) (Clock, error) {
	reached := make(chan Clock, 1)
	err := n.do(func() error {
		n.steps = append(n.steps, step{n.pace.step(n.now(), length, n.world.End()), reached})
		return nil
	})
	if err != nil {
		return Clock{}, err
	}
	select {
	case clock := <-reached:
		return clock, nil
	case <-n.ended:
		return n.pace.clock(n.now()), nil
	case <-ctx.Done():
		return Clock{}, ctx.Err()
	}
}

// Stop ends the run, and returns without waiting.
func (n *Network) Stop() { n.post(func() { n.stopping = true }) }

// Stopped reports whether a run that has ended did so by [Network.Stop].
func (n *Network) Stopped() bool {
	<-n.ended
	return n.stopping
}
