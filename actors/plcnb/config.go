package plcnb

// Config holds the settings of one PLC-NB segment.
type Config struct {
	Interrogation bool // otherwise the contention MAC
	K             int
	BitsPerSecond int
}

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config { return Config{K: 6, BitsPerSecond: 2400} }
