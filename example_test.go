package rempli_test

import (
	"context"
	"fmt"
	"log"

	"github.com/remplictl/rempli"
)

func Example() {
	network, err := rempli.Load("tests/testdata/scenarios/two_level.hcl", rempli.Seed(7))
	if err != nil {
		log.Fatal(err)
	}
	result, err := network.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	reads := result.Traffic["reads"]
	fmt.Printf("%d of %d reads delivered\n", reads.Delivered, reads.Offered)
	// Output: 60 of 60 reads delivered
}

func ExampleParse() {
	network, err := rempli.Parse(`
		variable "meters" { default = 3 }
		segment "street" {}
		access_point "ap" { segment = "street" }
		node "meter" {
			count   = var.meters
			segment = "street"
		}`, rempli.Var("meters", "12"))
	if err != nil {
		log.Fatal(err)
	}
	result, err := network.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Segments["street"].LoggedIn, "meters logged in")
	// Output: 12 meters logged in
}
