package trle

// Config holds the settings of one PAN.
type Config struct {
	BeaconOrder     int
	SuperframeOrder int
}

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config { return Config{BeaconOrder: 10, SuperframeOrder: 4} }
