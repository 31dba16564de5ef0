// Command aloha is a whole remplictl with one more link layer: slotted ALOHA
// over a single hop. docs/reference/extending.md walks through it.
package main

import (
	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/cmd/remplictl/app"
)

func main() { app.Main(rempli.LinkLayer(protocol)) }
