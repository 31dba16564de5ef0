package plcnb

import "github.com/remplictl/rempli/actors/link"

// When meters have more to say than the line carries, their REPORTs collide with each other
// and with the polls that would serve them. So a centre with a queue of meters to fetch from
// tells each that it speaks to to hold back, and promises it a poll in return.

const (
	// busyFetches is how many must be waiting for that.
	busyFetches = 2
	// holdDialogs is the least that a meter waits for that poll, in bare dialogs over one hop.
	holdDialogs = 512
	// maxPassing is how many sends in a row may pass a fetch.
	maxPassing = 128
)

// isFetch leaves out a poll that was merely promised.
func (j *job) isFetch() bool { return j.send == nil && j.member.hasMore && !j.member.promisedPoll }

// holdsBack reports whether the dialog for a job is to tell its meter to wait for a poll.
func (c *centre) holdsBack(j *job, priority link.Priority) bool {
	if j.member == nil || j.send == nil && !j.isFetch() {
		return false
	}
	fetches := 0
	for _, other := range c.jobs[priority] {
		if other != j && other.isFetch() {
			fetches++
		}
	}
	return fetches >= busyFetches
}

// keepPromise follows the answer to such a dialog.
func (c *centre) keepPromise(m *member, priority link.Priority) {
	c.fetch(m, priority)
	m.promisedPoll = true
}

// passesFetches is true of a frame that is not full, and so ends something: a
// meter whose alarm waits long for its confirmation would send it again.
func (c *centre) passesFetches(j *job, priority link.Priority) bool {
	return j.send != nil && len(j.send.Data) < c.config.PayloadBytes && c.passed[priority] < maxPassing
}
