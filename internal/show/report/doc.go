// Package report writes report.html: one file that needs no network, and shows a run,
// a sweep, advice, risks or the differences of two runs. Its map and device panel also
// serve a live network, through [Network], [MapScript] and [Style].
//
// The scripts in assets are typed with JSDoc: `npm install && npx tsc` checks them.
//
// It imports the plan, the result, sweeps, diffs, and their wording in output and expect.
package report
