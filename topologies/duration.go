package topologies

import (
	"time"

	"github.com/remplictl/rempli/internal/text/duration"
)

// ParseDuration reads a duration as topologies write it: "250ms", "1h30m" or "7d".
func ParseDuration(text string) (time.Duration, error) { return duration.Parse(text) }

func formatDuration(d time.Duration) string { return duration.Format(d) }
