package rci_test

import (
	"context"
	"fmt"
	"log"

	"github.com/remplictl/rempli/devices/rci"
)

// This reads every device of a network that was started with
// `remplictl up topo.hcl --rci 127.0.0.1:7001`.
func ExampleDial() {
	ctx := context.Background()
	client, err := rci.Dial(ctx, "127.0.0.1:7001", rci.Hello{})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	routes, err := client.Logins(ctx)
	for i := 0; err == nil && i < len(routes); i++ {
		var response []byte
		response, err = client.Request(ctx, routes[i].Address, []byte("hello"), rci.Options{Priority: rci.Critical})
		fmt.Println(routes[i].Name, string(response), err)
	}
}
