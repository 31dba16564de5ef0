// Package pandapower reads what pandapower's to_json writes, from version 2.0 on.
//
// It imports the grid model and textfile.
package pandapower
