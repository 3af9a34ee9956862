package budget

import (
	"slices"
	"sync"
	"sync/atomic"

	"stackelberg.example/bilevel/internal/parallel"
)

// team shares the proof among threads. A searcher gives a child away whenever another one is idle.
type team struct {
	// nodes numbers the nodes of a trace.
	nodes atomic.Int64
	// idle is the number of waiting searchers, less the subtrees that wait for them.
	idle atomic.Int64

	mu      sync.Mutex
	changed sync.Cond
	queue   []subtree
	busy    int
	err     error
	ended   bool
}

// prove searches all decisions, with the given searcher and one more for each further thread.
func (g *game) prove(first *searcher) error {
	t := &team{queue: []subtree{{open: g.allItems(), left: g.Most}}}
	t.changed.L = &t.mu
	t.idle.Store(-1)
	helpers := parallel.Group{Abort: func() { t.end(nil) }}
	for range g.run.Options.Threads - 1 {
		helpers.Go(func() {
			s, err := newSearcher(g)
			if err != nil {
				t.end(err)
				return
			}
			defer s.close()
			t.work(s)
		})
	}
	func() {
		defer helpers.Wait()
		defer t.end(nil)
		t.work(first)
	}()
	return t.err
}

func (g *game) allItems() []int {
	items := make([]int, len(g.Items))
	for item := range items {
		items[item] = item
	}
	return items
}

func (t *team) work(s *searcher) {
	s.team = t
	for sub, found := t.next(); found; sub, found = t.next() {
		if err := s.search(sub); err != nil {
			t.end(err)
		}
		t.mu.Lock()
		t.busy--
		t.mu.Unlock()
	}
}

// next waits for a subtree, as long as one may come.
func (t *team) next() (sub subtree, found bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.idle.Add(1)
	for len(t.queue) == 0 && t.busy > 0 && !t.ended {
		t.changed.Wait()
	}
	if len(t.queue) == 0 || t.ended {
		t.changed.Broadcast()
		return subtree{}, false
	}
	sub, t.queue = t.queue[0], t.queue[1:]
	t.busy++
	return sub, true
}

// take accepts a copy of a subtree if a searcher is idle, unless the subtree is too small to repay a start from the origin.
func (t *team) take(sub subtree) bool {
	if t.idle.Load() <= 0 || sub.left < 2 && len(sub.decision) > 1 {
		return false
	}
	t.idle.Add(-1)
	sub.decision, sub.open = slices.Clone(sub.decision), slices.Clone(sub.open)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.queue = append(t.queue, sub)
	t.changed.Signal()
	return true
}

// end keeps the first error, and sends the waiting searchers home.
func (t *team) end(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.err == nil {
		t.err = err
	}
	t.ended = true
	t.changed.Broadcast()
}
