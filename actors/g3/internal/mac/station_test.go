package mac

import (
	"slices"
	"testing"
)

func TestARequestReplacesOnlyThatOfItsOriginator(t *testing.T) {
	request := func(originator Short) *Outgoing {
		return &Outgoing{Rank: Normal, Purpose: ForRouteRequests, Originator: originator}
	}
	s := Station{sending: request(2)}
	data, other, better := &Outgoing{Rank: Normal, Purpose: ForData}, request(1), request(0)
	for _, out := range []*Outgoing{data, request(0), other} {
		s.Send(out)
	}
	if s.Replace(request(2)) || !s.Replace(better) || !slices.Equal(s.queues[Normal], []*Outgoing{data, better, other}) {
		t.Errorf("the queue holds %v", s.queues[Normal])
	}
}
