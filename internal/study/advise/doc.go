// Package advise finds cheap changes that make a topology's expectations hold.
//
// The link model proposes, for each segment, a short list of ever dearer options. The search climbs
// those lists until the simulation passes, and then takes out what the simulation passes without.
// A proof on seeds that the search has not seen follows. If it fails, the search is
// repeated with the seeds that failed and with weaker signals, and is proved on yet others.
//
// It imports the plan, the result and the expectations. What changes a topology or runs a plan is handed to it.
package advise
