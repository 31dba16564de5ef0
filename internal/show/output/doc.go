// Package output presents a result: the summary for people, and the results
// folder with its JSON and CSV files.
//
// It may import the plan and the result.
package output
