// Package world is a network that takes inputs from outside while it runs.
//
// An [Input] enters between two calls of [World.Advance], and what it does to
// the model depends only on the simulated time at which it entered. The same
// inputs at the same times therefore give the same run, however time is cut
// into steps. What comes out, replies and notices, never acts on the model.
//
// It imports the engine, the model and topologies, and knows nothing of
// sockets, files or the wall clock.
package world
