package live

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live/world"
)

// HeadEnd stands for a device in a command: all access points together, as a utility's head-end has them.
const HeadEnd = plan.None

// Outcome is how commands are counted.
type Outcome struct {
	Service transport.Service
	Failure world.Reason
}

// Apply gives the world an input other than a command, and records it.
func (n *Network) Apply(in *world.Input) error {
	return n.do(func() error {
		err := n.apply(in)
		if err == nil && (in.Inject != nil || in.Clear != "") {
			n.letFaultAct()
		}
		return err
	})
}

// letFaultAct moves time on by the instant that a strike takes, so that whoever
// looks next sees what it has done, even while the network is paused.
func (n *Network) letFaultAct() {
	const instant = 2 * time.Nanosecond
	n.world.Advance(min(n.world.Now()+instant, n.world.End()), 1)
	n.world.FailOrphans()
	if n.pace.paused {
		n.pace.anchor.simulated = max(n.pace.anchor.simulated, n.world.Now())
	}
}

func (n *Network) apply(in *world.Input) error {
	if !n.recorder.HasRoom(in) {
		return world.QueueFull
	}
	err := n.world.Admit(in)
	if err == nil {
		err = n.world.Apply(in)
	}
	if err == nil {
		n.recorder.Input(n.world.Now(), in)
	}
	return err
}

// Issue begins a command, and returns once the world has taken or refused it.
// Whatever happens, c.Done is called exactly once. It must not block.
func (n *Network) Issue(c world.Command) {
	if c.Timeout == 0 {
		c.Timeout = n.DefaultTimeout(len(c.Data))
	}
	c.Timeout = min(c.Timeout, world.MaxTimeout)
	done := c.Done
	c.Done = func(reply *world.Reply) {
		n.outcomes[Outcome{c.Service, reply.Failure}]++
		done(reply)
	}
	err := n.do(func() error {
		if c.Device == HeadEnd {
			n.distribute(c)
		} else {
			n.issue(c)
		}
		return nil
	})
	if err != nil {
		done(&world.Reply{Failure: world.Stopped, Device: c.Device})
	}
}

func (n *Network) issue(c world.Command) {
	if err := n.apply(&world.Input{Command: &c}); err != nil {
		c.Done(&world.Reply{Failure: world.ReasonOf(err), Device: c.Device})
	}
}

// distribute gives a command to the access points that it concerns, and joins their replies.
func (n *Network) distribute(c world.Command) {
	shares, strays := n.world.Issuers(c.To)
	if c.Service == transport.Logins {
		for _, accessPoint := range n.AccessPoints {
			shares[accessPoint] = nil
		}
	}
	joint := &jointReply{awaited: len(shares), done: c.Done, sum: world.Reply{Failure: world.NoRoute, Device: HeadEnd, Unreached: strays}}
	if len(shares) == 0 {
		c.Done(&joint.sum)
	}
	for _, accessPoint := range slices.Sorted(maps.Keys(shares)) {
		c.Device, c.To = accessPoint, shares[accessPoint]
		if c.Service == transport.Logins || c.Service == transport.Multicast {
			c.Done = func(reply *world.Reply) { joint.add(reply, shares[accessPoint]) }
		}
		n.issue(c)
	}
}

// jointReply succeeds if any of its parts does.
type jointReply struct {
	awaited int
	sum     world.Reply
	done    func(*world.Reply)
}

func (j *jointReply) add(part *world.Reply, targets []uint32) {
	sum := &j.sum
	if part.Failure == "" {
		targets = part.Unreached
	}
	if sum.Failure != "" {
		sum.Failure = part.Failure
	}
	sum.Latency, sum.Routes, sum.Unreached = max(sum.Latency, part.Latency), append(sum.Routes, part.Routes...), append(sum.Unreached, targets...)
	if j.awaited--; j.awaited > 0 {
		return
	}
	slices.SortStableFunc(sum.Routes, func(a, b transport.Route) int {
		return cmp.Or(cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.Cost, b.Cost))
	})
	sum.Routes = slices.CompactFunc(sum.Routes, func(a, b transport.Route) bool { return a.Serial == b.Serial })
	slices.Sort(sum.Unreached)
	j.done(sum)
}

// Listen opens the notification channel of each device, or of none. receive must not block.
// opened is called first if it succeeds, so that it comes before any notice.
func (n *Network) Listen(devices []int, opened func(), receive func(*world.Notice)) (stop func(), err error) {
	set := func(open bool) {
		for _, device := range devices {
			if delete(n.listeners, device); open {
				n.listeners[device] = receive
			}
			_ = n.apply(&world.Input{Listen: &world.Listen{Device: device, Open: open}}) // there is no reason to refuse it
		}
	}
	err = n.do(func() error {
		for _, device := range devices {
			if n.listeners[device] != nil {
				return fmt.Errorf("%s has one notification channel, and it is taken", n.Plan.Devices[device].Name)
			}
		}
		set(true)
		opened()
		return nil
	})
	return func() { n.post(func() { set(false) }) }, err
}

func (n *Network) notify(notice *world.Notice) {
	if notice.Push {
		if n.OnPush != nil {
			n.OnPush(notice)
		}
	} else if !notice.FromTraffic && notice.Application >= world.TunnelApplication {
		n.OnTunnel(notice)
	} else if receive := n.listeners[notice.Device]; receive != nil {
		receive(notice)
	}
}
