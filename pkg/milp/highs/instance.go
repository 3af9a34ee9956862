package highs

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/ebitengine/purego"

	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// smallestEntry is the size up to which HiGHS drops a matrix entry, at its lowest setting.
	smallestEntry = 1e-12
	// patience is how long a cancelled run may take to stop before it is left behind.
	patience = 300 * time.Millisecond
)

// instance is one object of the C library. The first call that fails is kept in err.
type instance struct {
	c   *api
	h   uintptr
	err error
}

// running maps the handle of each interruptible run to its context.
var running sync.Map

// interruptCallback is made once, because callbacks are never freed.
var interruptCallback = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(_, _, _ uintptr, interrupt *int32, h uintptr) uintptr {
		*interrupt = 0
		if ctx, ok := running.Load(h); ok && ctx.(context.Context).Err() != nil {
			*interrupt = 1
		}
		return 0
	})
})

func (c *api) newInstance() *instance {
	in := &instance{c: c, h: c.create()}
	in.set("output_flag", false)
	// The scheduler belongs to the OS thread, and goroutines change threads: all must ask for the same size.
	in.set("threads", 1)
	in.set("small_matrix_value", smallestEntry)
	return in
}

// close may be called on nil. It is never left to a finalizer, which could run during another solve.
func (in *instance) close() {
	if in != nil && in.h != 0 {
		in.c.destroy(in.h)
		in.h = 0
	}
}

func (in *instance) check(action string, status int32) {
	if status == callFailed && in.err == nil {
		in.err = fmt.Errorf("%w: HiGHS refused %s", milp.ErrDoubtful, action)
	}
}

func (in *instance) set(option string, value any) {
	switch v := value.(type) {
	case bool:
		in.check(option, in.c.setBool(in.h, option, flag(v)))
	case int:
		in.check(option, in.c.setInt(in.h, option, int32(min(v, math.MaxInt32))))
	case float64:
		in.check(option, in.c.setDouble(in.h, option, v))
	case string:
		in.check(option, in.c.setString(in.h, option, v))
	}
}

func (in *instance) setPresolve(on bool) {
	if on {
		in.set("presolve", "on")
	} else {
		in.set("presolve", "off")
	}
}

func flag(on bool) int32 {
	if on {
		return 1
	}
	return 0
}

func (in *instance) count(info string) int {
	var value int32
	in.c.intInfo(in.h, info, &value)
	return max(int(value), 0)
}

// run solves and returns the model status, or 0 after a failure.
func (in *instance) run() int32 {
	in.c.zeroClocks(in.h) // they add up over runs
	if in.err != nil || in.c.run(in.h) == callFailed {
		return 0
	}
	return in.c.modelStatus(in.h)
}

// runInterruptibly is run for solves that may take long. Presolve and some LPs inside a MILP
// ignore interrupts, so a run that does not stop in time is left to finish and free itself.
// The instance is then closed, and abandoned is true.
func (in *instance) runInterruptibly(ctx context.Context) (status int32, abandoned bool) {
	limit := math.Inf(1)
	if deadline, ok := ctx.Deadline(); ok {
		limit = (max(time.Until(deadline), 0) + patience/3).Seconds() // the context must end first
	}
	in.set("time_limit", limit)
	if ctx.Done() == nil {
		return in.run(), false
	}
	in.check("a callback", in.c.setCallback(in.h, interruptCallback(), in.h))
	in.c.startCallback(in.h, callbackSimplexInterrupt)
	in.c.startCallback(in.h, callbackMipInterrupt)

	worker, done, left := *in, make(chan int32), make(chan struct{})
	go func() {
		running.Store(worker.h, ctx)
		status := worker.run()
		running.Delete(worker.h)
		select {
		case done <- status:
		case <-left:
			worker.close()
		}
	}()
	select {
	case status = <-done:
		return status, false
	case <-ctx.Done():
	}
	select {
	case status = <-done:
		return status, false
	case <-time.After(patience):
		close(left)
		in.h = 0
		return 0, true
	}
}
