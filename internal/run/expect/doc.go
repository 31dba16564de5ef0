// Package expect checks the conditions of expect blocks before a run, judges
// them after it, and says what a failed one saw.
//
// A condition names the fields of result.json. Only the parts that it mentions
// are converted, so it costs little in a large network.
//
// It imports the plan, the result and the expression budget.
package expect
