// Package cablelist reads a list of cables as a planner types it, in CSV or xlsx: a row for
// each, with its two ends and its length.
//
// It imports the grid model, the survey package and internal/text.
package cablelist
