package parallel

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Group is a sync.WaitGroup that passes a panic on. The zero value is ready.
type Group struct {
	// Abort, if set, is called after the first panic, to release goroutines that wait for the one that died.
	Abort func()

	running sync.WaitGroup
	failure atomic.Pointer[string]
}

// Go calls work in a new goroutine.
func (g *Group) Go(work func()) {
	g.running.Go(func() {
		defer func() {
			cause := recover()
			if cause != nil && g.failure.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", cause, debug.Stack()))) && g.Abort != nil {
				g.Abort()
			}
		}()
		work()
	})
}

// Wait returns when all goroutines have ended. If any panicked, it panics once, with the first cause and its stack.
func (g *Group) Wait() {
	g.running.Wait()
	if failure := g.failure.Swap(nil); failure != nil {
		panic(*failure)
	}
}
