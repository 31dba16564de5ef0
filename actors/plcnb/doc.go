// Package plcnb is the two MAC layers of "Modelling and analyzing different MAC
// layers over PLC": one that alternates interrogation and contention periods, and
// one that has contention alone.
//
// Both have one transformation centre, which polls meters one dialog at a time,
// and meters, which join a tree and repeat for each other. Frames carry their
// route and are acknowledged hop by hop. docs/reference/protocols/plcnb.md has the rules.
//
// The package imports the kernel, the medium and the link contract.
package plcnb
