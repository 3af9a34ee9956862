package parallel

import (
	"strings"
	"testing"
)

func TestPanicReachesTheWaiterAndReleasesTheOthers(t *testing.T) {
	released, finished := make(chan struct{}), false
	group := Group{Abort: func() { close(released) }}
	group.Go(func() { <-released; finished = true })
	group.Go(func() { <-released; panic("a consequence") })
	group.Go(func() { panic("the cause") })
	defer func() {
		text, _ := recover().(string)
		if !strings.HasPrefix(text, "the cause") || !strings.Contains(text, "group_test.go") || !finished {
			t.Errorf("finished %v, and the panic %q", finished, text)
		}
		group.Wait() // a deferred second wait must not hide the first panic
	}()
	group.Wait()
}
