// Package why works out, after a run, each device's path and why it fared as it did.
//
// A failure is explained from what was in force while it happened. The links of its
// segment are rebuilt with the strikes and disturbers of that moment, and the blame goes to
// the fewest of them without which a chain of stations would have reached the device. What
// the links do not settle is weighed against logins and the load of the line, and
// where that leaves two suspects or none, the cause is [result.Undecided].
//
// It imports the plan, the result, the channel models, the traffic's tallies and the text packages.
package why
