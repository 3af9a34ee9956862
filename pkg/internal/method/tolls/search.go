package tolls

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and Description says what it does.
const (
	Name        = "toll-paths"
	Description = "branch, cut and price over the paths that some tolls make cheapest"
)

// queueMemory is the size of the queue, in bytes, from which workers go depth first.
const queueMemory = 150 << 20

// search is what the workers share.
type search struct {
	*Plan
	run     *reformulate.Run
	history history
	ids     atomic.Int64

	mu    sync.Mutex
	wake  sync.Cond
	open  tree.Queue[*node]
	bytes int
	// held has the bound of each busy worker's node, and dropped the least among the nodes that were closed without proof.
	held    map[*worker]float64
	dropped float64
	stopped bool
	err     error
}

// Solve is like [solve.Algorithm.Search].
func (p *Plan) Solve(run *reformulate.Run) (solve.Verdict, error) {
	run.Count(Name, float64(p.paths))
	if p.unbounded {
		return solve.NoFiniteOptimum, nil
	}
	s := &search{Plan: p, run: run, history: history{records: map[subject]record{}}, held: map[*worker]float64{}, dropped: math.Inf(1)}
	s.wake.L = &s.mu
	s.put(p.newRoot())
	team := parallel.Group{Abort: func() { s.stop(nil) }}
	for range max(run.Options.Threads, 1) {
		team.Go(func() {
			w := s.newWorker()
			for n := s.take(w); n != nil; n = s.take(w) {
				if err := w.explore(n); err != nil {
					s.stop(err)
				}
			}
			run.Count(method.Iterations, float64(w.bounder.pivots))
		})
	}
	team.Wait()
	if s.err != nil {
		return solve.Unproved, s.err
	}
	verdict, err := method.Conclude(run, s.dropped, nil)
	if verdict == solve.Unproved && slices.ContainsFunc(p.travellers, func(t *traveller) bool { return t.partial }) {
		run.SetNote("no proof: some trips have too many paths to list, and those left out might earn more; caps on the tolls leave fewer paths")
	}
	return verdict, err
}

// take waits for the open node with the least bound. It returns nil when the search is over.
func (s *search) take(w *worker) *node {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.held, w)
	for !s.stopped && s.open.Len() == 0 && len(s.held) > 0 {
		s.wake.Wait()
	}
	if s.stopped || s.open.Len() == 0 {
		s.wake.Broadcast()
		return nil
	}
	n, _ := s.open.Pop()
	s.bytes -= n.bytes()
	s.hold(w, n.bound)
	return n
}

// hold records the bound of a worker's node, which no node in the queue beat when it was taken. It needs the lock.
func (s *search) hold(w *worker, bound float64) {
	s.held[w] = bound
	for _, other := range s.held {
		bound = min(bound, other)
	}
	s.run.RaiseBound(min(bound, s.dropped))
}

// put queues a node if memory allows.
func (s *search) put(n *node) (accepted bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bytes > queueMemory {
		return false
	}
	s.open.Push(n, n.bound)
	s.bytes += n.bytes()
	s.wake.Signal()
	return true
}

func (s *search) drop(n *node) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropped = min(s.dropped, n.bound)
}

func (s *search) stop(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopped, s.err = true, cmp.Or(s.err, err)
	s.wake.Broadcast()
}
