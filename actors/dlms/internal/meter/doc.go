// Package meter is the COSEM objects of an electricity meter, as a state machine.
//
// A meter stores only what has happened to it: outages, switching, settings of
// its clock and images. Its readings follow from those, a seed and the time,
// and are worked out when they are asked for.
//
// It imports the codec, the server and the kernel's hash.
package meter
