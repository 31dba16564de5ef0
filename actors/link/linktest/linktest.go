// Package linktest is the conformance suite for the contract of package link.
// It runs a link layer under supervision, without the rest of the stack.
// docs/examples/aloha has a test that uses it.
//
// It imports the link contract, the medium and the rig that the built-in layers' tests share.
package linktest

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// Options fit the suite to a link layer. The zero value is one master and three
// slaves on a perfect medium. Times are simulated.
type Options struct {
	// The stations are the master, the repeaters and the slaves, in that order.
	// Faults strike the last slave, so no other may depend on it.
	Repeaters, Slaves int
	Model             medium.Model
	Channels          int // logical channels, where the layer has them
	Seed              uint64

	// SeveralMasters says that a second master may join.
	SeveralMasters bool
	// InFlight is how many of a station's frames can be under way at once, past
	// overtaking. 0 means 1.
	InFlight int

	Login   time.Duration // for every slave to log in; 0 means 2 minutes
	Frame   time.Duration // for a send to be answered and arrive, unexpected ones too; 0 means 2 minutes
	Silence time.Duration // for a silent peer to be logged out; 0 means 10 minutes
}

// Run holds a link layer to the contract, with one subtest for each promise and each fault.
func Run(t *testing.T, layer link.Layer, o Options) {
	linkrig.Run(t, layer, linkrig.Options{
		Setup:          linkrig.Setup{Repeaters: o.Repeaters, Slaves: o.Slaves, Model: o.Model, Channels: o.Channels, Seed: o.Seed},
		SeveralMasters: o.SeveralMasters, InFlight: o.InFlight, Login: o.Login, Frame: o.Frame, Silence: o.Silence,
	})
}
