package sweep

import (
	"regexp"
	"slices"
	"strings"
)

// releasedFigure matches the figures that runs.csv has had since its first release. It never grows.
var releasedFigure = regexp.MustCompile(`^(?s:` + strings.Join([]string{
	`network\.(logged_in|formation_s)`,
	`faults\..*\.(strikes|affected|detection_s|failover_s|recovery_s)`,
	`traffic\..*\.(offered|delivered|failed|pending|delivered_percent|latency_s\.(mean|p50|p95|p99|max))`,
	`segments\..*\.(logged_in|depth|polls|retries|collisions|bit_rate|management_bps|utilisation|formation_s|poll_cycle_slots)`,
	`segments\..*\.samples\.(access_delay|dialog|poll_jitter_.*|queue_delay_.*)_s\.(mean|p50|p95|p99|max)`,
	`segments\..*\.counters\.(` + strings.Join(strings.Fields(`
		associations associations_refused bodies_beyond_repair departures dialogs_unanswered end_to_end_acks end_to_end_retries
		frames_collided frames_dropped frames_given_up frames_missed_by_drift frames_relayed group_acks headers_beyond_repair
		interfered_repeater_turns joins_failed management_(.*_(successful|denied|not_reached)|requests|indications|responses)
		missed_hard_polls moves promoted_polls repeater_turns repeaters requests_lost responses_delivered responses_lost retransmitted_bits
		sync_losses unicasts_delivered unicasts_lost`), "|") + `)`,
}, "|") + `)$`)

// inColumnOrder puts later figures after the released ones, so that no column of runs.csv moves.
func inColumnOrder(sorted []string) []string {
	var released, later []string
	for _, name := range sorted {
		if releasedFigure.MatchString(name) {
			released = append(released, name)
		} else {
			later = append(later, name)
		}
	}
	return slices.Concat(released, later)
}
