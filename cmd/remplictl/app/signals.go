package app

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// untilSignalled ends at Ctrl-C, at SIGTERM or when the terminal closes, so that a command can wind up.
func untilSignalled() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(ctx, stop)
	if signal.Ignored(syscall.SIGHUP) { // under nohup
		return ctx
	}
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	go func() {
		<-hangUps
		// A closing terminal may hang up twice, and takes the readers of pipes with it.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		stop()
	}()
	return ctx
}
