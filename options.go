package rempli

import (
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/actors/driver"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/launch"
	"github.com/remplictl/rempli/medium"
)

// An Option overrides something that a topology says, chooses how it is run, or
// adds a part that it can use.
type Option func(*options)

type options struct{ launch.Options }

// Var sets a variable, like --var.
func Var(name, value string) Option { return func(o *options) { o.Vars[name] = value } }

// Seed sets the seed of every random stream.
func Seed(seed uint64) Option { return func(o *options) { o.Seed = &seed } }

// Duration sets how much time is simulated.
func Duration(d time.Duration) Option { return func(o *options) { o.Duration = &d } }

// Threads sets how many threads may be used. It changes only Result.Engine.
func Threads(n int) Option { return func(o *options) { o.Engine.Threads = n } }

// Logger receives the actors' log lines.
func Logger(log hclog.Logger) Option { return func(o *options) { o.Engine.Log = log } }

// Progress is told the share of a run that is done, from 0 to 1. It is called
// often, by one goroutine of a run at a time, and the run waits for it.
func Progress(report func(done float64)) Option {
	return func(o *options) { o.Engine.Progress = report }
}

// LinkLayer adds a protocol that segments and grids can choose.
func LinkLayer(protocol *link.Protocol) Option {
	return func(o *options) { o.Parts.LinkLayers = append(o.Parts.LinkLayers, protocol) }
}

// ChannelModel adds a kind of medium block. configure makes the model of one
// segment from that block, which also lists the stations.
func ChannelModel(kind string, configure func(setting.Block) medium.Model) Option {
	model := &plan.ChannelModel{Kind: kind, Configure: configure}
	return func(o *options) { o.Parts.ChannelModels = append(o.Parts.ChannelModels, model) }
}

// Application adds a kind of application block.
func Application(application *driver.Application) Option {
	return func(o *options) { o.Parts.Applications = append(o.Parts.Applications, application) }
}
