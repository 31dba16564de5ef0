package app_test

import (
	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/cmd/remplictl/app"
	"github.com/remplictl/rempli/medium"
)

// As a program's main, this is a remplictl whose topologies may say medium "chain" {}.
// docs/examples/aloha is such a program.
func ExampleMain() {
	app.Main(rempli.ChannelModel("chain", func(setting.Block) medium.Model { return medium.Ring{Reach: 1, Open: true} }))
}
