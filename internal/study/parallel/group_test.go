package parallel

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestMoreRoomIsUsedWhileRunsAreStillUnderWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var width, started atomic.Int64
		width.Store(2)
		group, _ := WithContext(t.Context(), func() int { return int(width.Load()) })
		finish, done := make(chan struct{}), make(chan error)
		go func() {
			for range 20 {
				group.Go(func() error { started.Add(1); <-finish; return nil })
			}
			done <- group.Wait()
		}()
		for _, want := range []int64{2, 9} {
			width.Store(want)
			if time.Sleep(time.Second); started.Load() != want {
				t.Errorf("%d runs have started, want %d", started.Load(), want)
			}
		}
		width.Store(0) // a cluster without workers must still get a run, to fail
		if close(finish); <-done != nil || started.Load() != 20 {
			t.Errorf("%d runs in all", started.Load())
		}
	})
}
