// Package risks fails each part of a network in turn, and ranks the parts by the
// meters that are lost with them and by the time to recover.
//
// Each island is first run without a failure, to learn which meters count and how
// fast they are read. A failure is then split into its effects on single islands.
// The links give a forecast of each effect, which settles most of them. Those that
// it leaves open are simulated, and so are the worst.
//
// It imports the plan, the result, the medium, parallel, the wording in output and the text packages.
// Plans are run by a [plan.Runner].
package risks
