// Command remplictl runs power-line metering networks from topology files.
package main

import "github.com/remplictl/rempli/cmd/remplictl/app"

func main() { app.Main() }
