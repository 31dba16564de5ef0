package trle_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/medium"
)

func TestEndpointLooksPastATierThatDoesNotHearIt(t *testing.T) {
	if testing.Short() {
		t.Skip("forms networks of 50 stations")
	}
	const near, relay, far = 50, 51, 52
	pairs := [][2]int{{1, relay}, {relay, far}}
	for i := range near {
		pairs = append(pairs, [2]int{0, 1 + i})
	}
	links := linked(far+1, pairs...)
	for i := range near {
		links[1+i] = append(links[1+i], medium.Link{To: far})
	}
	p := start(t, linkrig.Setup{Repeaters: near + 1, Slaves: 1, Model: links}, nil)
	p.Await("the login", time.Hour, p.Formed)
}
