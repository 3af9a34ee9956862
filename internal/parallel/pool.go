package parallel

import (
	"sync"
	"sync/atomic"
)

// Pool shares tasks among workers, who may split theirs and give parts back. The zero value is ready for one [Pool.Run].
type Pool[Task any] struct {
	// idle is the number of waiting workers, less the tasks that wait for them.
	idle atomic.Int64

	mu      sync.Mutex
	changed sync.Cond
	queue   []Task
	busy    int
	err     error
	ended   atomic.Bool
}

// Run hands out the tasks in order, until all are done or one fails, and returns the first error.
// Workers are numbered from 0, which is the calling goroutine.
func (p *Pool[Task]) Run(workers int, tasks []Task, work func(worker int, task Task) error) error {
	p.changed.L, p.queue = &p.mu, tasks[:len(tasks):len(tasks)]
	p.idle.Store(-int64(len(tasks)))
	serve := func(worker int) {
		for task, found := p.next(); found; task, found = p.next() {
			if err := work(worker, task); err != nil {
				p.end(err)
			}
			p.mu.Lock()
			p.busy--
			p.mu.Unlock()
		}
	}
	helpers := Group{Abort: func() { p.end(nil) }}
	for worker := 1; worker < workers; worker++ {
		helpers.Go(func() { serve(worker) })
	}
	func() {
		defer helpers.Wait()
		defer p.end(nil)
		serve(0)
	}()
	return p.err
}

// Hungry reports whether a worker waits for a task.
func (p *Pool[Task]) Hungry() bool { return p.idle.Load() > 0 }

// Ended reports whether another task has failed, so that a long one may give up.
func (p *Pool[Task]) Ended() bool { return p.ended.Load() }

// Give adds a task.
func (p *Pool[Task]) Give(task Task) {
	p.idle.Add(-1)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queue = append(p.queue, task)
	p.changed.Signal()
}

// next waits for a task, as long as one may come.
func (p *Pool[Task]) next() (task Task, found bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle.Add(1)
	for len(p.queue) == 0 && p.busy > 0 && !p.Ended() {
		p.changed.Wait()
	}
	if len(p.queue) == 0 || p.Ended() {
		p.changed.Broadcast()
		return task, false
	}
	task, p.queue = p.queue[0], p.queue[1:]
	p.busy++
	return task, true
}

// end keeps the first error, and sends the waiting workers home.
func (p *Pool[Task]) end(err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.err == nil {
		p.err = err
	}
	p.ended.Store(true)
	p.changed.Broadcast()
}
