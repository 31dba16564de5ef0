package basic

// Config holds the settings of one emulated segment.
type Config struct {
	Channels int // logical channels, disabled ones included
}

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config { return Config{Channels: 4} }
