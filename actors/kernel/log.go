package kernel

import (
	"context"
	"log/slog"

	"github.com/hashicorp/go-hclog"
)

// Logs reports whether a line at level would be written, so that a hot path
// can skip building its arguments.
func (c *Cell) Logs(level hclog.Level) bool {
	threshold := c.shard.system.log.GetLevel()
	return threshold != hclog.NoLevel && threshold <= level
}

// Log writes a line stamped with simulated time and the actor's path.
func (c *Cell) Log(level hclog.Level, text string, keysAndValues ...any) {
	if c.Logs(level) {
		stamp := []any{"t", c.Now().String(), "actor", c.Path()}
		c.shard.system.log.Log(level, text, append(stamp, keysAndValues...)...)
	}
}

// slogBridge hands Proto.Actor's own log lines to go-hclog.
type slogBridge struct{ log hclog.Logger }

// Proto.Actor reports routine work at info, without simulated time.
func bridgedLevel(level slog.Level) hclog.Level {
	switch {
	case level >= slog.LevelError:
		return hclog.Error
	case level >= slog.LevelWarn:
		return hclog.Warn
	default:
		return hclog.Trace
	}
}

func (b slogBridge) Enabled(_ context.Context, level slog.Level) bool {
	return b.log.GetLevel() <= bridgedLevel(level)
}

func (b slogBridge) Handle(_ context.Context, record slog.Record) error {
	var args []any
	for attr := range record.Attrs {
		args = append(args, attr.Key, attr.Value.Any())
	}
	b.log.Log(bridgedLevel(record.Level), record.Message, args...)
	return nil
}

func (b slogBridge) WithAttrs(attrs []slog.Attr) slog.Handler {
	for _, attr := range attrs {
		b.log = b.log.With(attr.Key, attr.Value.Any())
	}
	return b
}

func (b slogBridge) WithGroup(name string) slog.Handler {
	return slogBridge{b.log.Named(name)}
}
