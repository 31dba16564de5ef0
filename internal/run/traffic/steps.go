package traffic

import (
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// step is one of the ways in which a multicast with a deadline travels. A status
// is asked for and then filled in. Other traffic has only the first.
type step uint8

const (
	stepFlood step = iota // to all targets
	stepAsk               // whether it arrived, to each
	stepFill              // the data again, to one that it did not reach
)

// stepsOf describes the operations that a block is carried out with, each as a block of its own.
// A concentrator can try again only what is confirmed, so with a deadline a send goes as a request.
func stepsOf(block *plan.Traffic) []*plan.Traffic {
	request := func(size int) *plan.Traffic {
		confirmed := *block
		confirmed.Kind, confirmed.Size = plan.Request, size
		return &confirmed
	}
	switch {
	case block.HasDeadline() && block.Kind == plan.Send:
		return []*plan.Traffic{request(block.Size)}
	case block.HasDeadline() && block.Kind == plan.Multicast:
		return []*plan.Traffic{stepFlood: block, stepAsk: request(0), stepFill: request(block.Size)}
	case block.HasDeadline() && block.Kind == plan.Status:
		// An access point keeps a dead node's bits until it logs the node out, so the node must answer first.
		return []*plan.Traffic{stepFlood: block, stepAsk: request(0), stepFill: block}
	}
	return []*plan.Traffic{block}
}

// label names the n-th operation about the block's subject of that index, where the block has a deadline.
func (a *Assignment) label(traffic int, n uint64, s step, index int) link.Label {
	turn := n*uint64(len(a.steps[traffic])) + uint64(s)
	return link.Label{Application: application(traffic), Tag: turn*uint64(len(a.plan.Traffic[traffic].Subjects())) + uint64(index)}
}

// turn numbers the operations that a block has about one subject.
func (a *Assignment) turn(label link.Label) uint64 {
	block := &a.plan.Traffic[label.Application-1]
	if block.Kind == plan.Multicast && !block.HasDeadline() {
		return label.Tag
	}
	return label.Tag / uint64(len(block.Subjects()))
}

// block describes the operation that has a label.
func (a *Assignment) block(label link.Label) *plan.Traffic {
	steps := a.steps[label.Application-1]
	if len(steps) == 1 {
		return steps[0]
	}
	return steps[a.turn(label)%uint64(len(steps))]
}
