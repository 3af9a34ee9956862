package tree

import (
	"container/heap"
	"context"
	"math"
	"sync"
	"sync/atomic"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// defaultMemory is the size of the queue from which workers go depth first, which needs no more.
const defaultMemory = 100 << 20

// LP is the part of a [milp.Model] that a search drives.
type LP interface {
	SetBounds(col int, lower, upper float64)
	SetRowBounds(row int, lower, upper float64)
	AddRows(rows ...milp.Row)
	DeleteRows(rows ...int)
	SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error)
	Basis(dst []milp.BasisStatus) []milp.BasisStatus
	SetBasis(basis []milp.BasisStatus)
	TableauRow(form milp.Row, dst []float64) error
}

// Client gives one worker's nodes their meaning. An error from it ends the search.
type Client interface {
	// Cutoff is the bound from which a node is of no interest.
	Cutoff() float64
	// Start is called once per node, before any work.
	Start(w *Worker) error
	// Decide is called after each LP that is feasible and below the cutoff. It must
	// close the node, branch, or change it by a cut or a bound.
	Decide(w *Worker) error
	// Finish is called when a node is closed or branched on.
	Finish(w *Worker, fate Fate)
	// Proved is told the search's global bound from time to time.
	Proved(bound float64)
}

// Search is the queue and the branching statistics that workers share.
type Search struct {
	// Memory caps the queue, in bytes.
	Memory int

	problem *milp.Problem
	watched []int
	spacing []float64 // per row: see spacingOf
	// delicate says that large coefficients can turn a tiny step of an integer column into a large one of the others.
	delicate bool
	// leverage is then the most that any row magnifies such a step.
	leverage float64
	workers  []*Worker
	history  history
	lasting  []*milp.Row // the cuts that the root was branched on with
	ids      atomic.Int64
	hungry   atomic.Int32 // workers that wait for a node

	mu      sync.Mutex
	wake    sync.Cond
	open    nodeHeap
	bytes   int
	busy    int
	dropped float64 // the least bound among nodes closed without proof
	err     error
	stopped atomic.Bool
}

// NewSearch prepares a search of a problem, whose bounds are read again at each Run.
// Watched rows are propagated even if they get their upper bound only during the search.
func NewSearch(p *milp.Problem, watched ...int) *Search {
	s := &Search{Memory: defaultMemory, problem: p, watched: watched, history: make(history, len(p.Cost)+len(p.Rows)+1)}
	s.wake.L, s.delicate = &s.mu, certify.Delicate(p)
	if s.delicate {
		s.leverage = leverage(p.Rows)
	}
	for _, r := range p.Rows {
		s.spacing = append(s.spacing, spacingOf(r, p.Integer))
	}
	return s
}

// AddWorker adds a worker with an LP of its own, which holds the problem.
func (s *Search) AddWorker(lp LP, client Client) *Worker {
	w := &Worker{search: s, lp: lp, client: client, point: []float64{}}
	w.index(s.problem, s.watched)
	s.workers = append(s.workers, w)
	return w
}

// Run searches until no node is left or an error occurs. It returns the least bound among
// the nodes that are open or were dropped, which is +Inf after a complete search.
// It leaves the workers' LPs as it found them, but for their bases.
func (s *Search) Run(ctx context.Context) (bound float64, err error) {
	s.open, s.bytes, s.busy, s.dropped, s.err = s.open[:0], 0, 0, math.Inf(1), nil
	s.ids.Store(0)
	s.stopped.Store(false)
	for _, w := range s.workers {
		w.begin(ctx)
	}
	root := &s.workers[0].storage.nodes.take(1)[0]
	*root = node{bound: math.Inf(-1)}
	s.open = append(s.open, root)
	if len(s.workers) == 1 {
		s.workers[0].work()
	} else {
		group := parallel.Group{Abort: func() { s.fail(errSiblingFailed) }}
		for _, w := range s.workers {
			group.Go(w.work)
		}
		group.Wait()
	}
	return s.globalBound(), s.err
}

// globalBound needs the lock while workers run.
func (s *Search) globalBound() float64 {
	bound := s.dropped
	if len(s.open) > 0 {
		bound = min(bound, s.open[0].bound)
	}
	for _, w := range s.workers {
		bound = min(bound, w.floor)
	}
	return bound
}

// take waits for the best open node. It returns nil when the search is over.
func (s *Search) take(w *Worker, wasBusy bool) *node {
	s.mu.Lock()
	defer s.mu.Unlock()
	if wasBusy {
		s.busy--
	}
	w.floor = math.Inf(1)
	for s.err == nil {
		if len(s.open) > 0 && s.open[0].bound >= w.client.Cutoff() && !w.ReportsPruned {
			clear(s.open)
			s.open, s.bytes = s.open[:0], 0
		}
		if len(s.open) > 0 {
			n := heap.Pop(&s.open).(*node)
			if n.fork != nil {
				s.bytes -= n.bytes()
			}
			s.busy++
			w.floor = n.bound
			w.client.Proved(s.globalBound())
			return n
		}
		if s.busy == 0 {
			break
		}
		s.hungry.Add(1)
		s.wake.Wait()
		s.hungry.Add(-1)
	}
	s.wake.Broadcast()
	return nil
}

// put queues a node if memory allows, and returns the best bound in the queue.
func (s *Search) put(n *node) (accepted bool, best float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bytes > s.Memory {
		return false, math.Inf(1)
	}
	heap.Push(&s.open, n)
	s.bytes += n.bytes()
	if s.hungry.Load() > 0 {
		s.wake.Signal()
	}
	return true, s.open[0].bound
}

// raiseFloor records the least bound among the nodes that a worker holds.
func (s *Search) raiseFloor(w *Worker, floor float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	w.floor = floor
	w.client.Proved(s.globalBound())
}

func (s *Search) drop(bound float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropped = min(s.dropped, bound)
}

func (s *Search) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = err
	}
	s.stopped.Store(true)
	s.wake.Broadcast()
}

// Problem is the program being searched.
func (s *Search) Problem() *milp.Problem { return s.problem }

func leverage(rows []milp.Row) float64 {
	most := 1.0
	for _, r := range rows {
		smallest, largest := numeric.Extremes(r.Value)
		most = max(most, largest/min(smallest, 1))
	}
	return most
}
