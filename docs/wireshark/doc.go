// Package wireshark holds the Lua dissector, so that a run can put it beside its captures.
//
// It imports nothing from this module.
package wireshark

import _ "embed"

// Dissector is the text of rempli.lua.
//
//go:embed rempli.lua
var Dissector string
