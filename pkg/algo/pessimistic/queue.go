package pessimistic

import (
	"container/heap"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
)

// maxRemembered bounds the memory spent on not evaluating a decision twice.
const maxRemembered = 1 << 16

var errAborted = errors.New("another worker has failed")

// byBound has the least bound first, and among equals the newest node, so that the search dives.
type byBound []*node

func (q byBound) Len() int      { return len(q) }
func (q byBound) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q *byBound) Push(n any)   { *q = append(*q, n.(*node)) }

func (q byBound) Less(a, b int) bool {
	return q[a].bound < q[b].bound || q[a].bound == q[b].bound && q[a].number > q[b].number
}

func (q *byBound) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// queue is what the workers share.
type queue struct {
	run     *reformulate.Run
	mu      sync.Mutex
	changed *sync.Cond

	waiting byBound
	// inWork has, for each worker, the bound of the node that it took, or +Inf.
	inWork    []float64
	created   int
	evaluated map[string]bool
	// failure is the first error, which ends the search.
	failure error
}

func newQueue(run *reformulate.Run, workers int) *queue {
	q := &queue{run: run, inWork: slices.Repeat([]float64{math.Inf(1)}, workers), evaluated: map[string]bool{}}
	q.changed = sync.NewCond(&q.mu)
	return q
}

func (q *queue) push(n *node) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.created++
	n.number = q.created
	heap.Push(&q.waiting, n)
	q.changed.Signal()
}

// next ends a worker's last node and waits for another. It also returns the bound of the whole search. The node is nil once that is over.
func (q *queue) next(worker int) (n *node, bound float64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.inWork[worker] = math.Inf(1)
	for q.failure == nil {
		if len(q.waiting) > 0 && q.waiting[0].bound < q.run.Cutoff() {
			n = heap.Pop(&q.waiting).(*node)
			q.inWork[worker] = n.bound
			return n, slices.Min(q.inWork)
		}
		if math.IsInf(slices.Min(q.inWork), 1) {
			break
		}
		q.changed.Wait()
	}
	q.changed.Broadcast()
	return nil, 0
}

func (q *queue) fail(err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.failure == nil {
		q.failure = err
	}
	q.changed.Broadcast()
}

// isNew reports whether no worker has lately taken up these linking values, and notes that one has now.
func (q *queue) isNew(values []float64) bool {
	key := fmt.Sprint(values)
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.evaluated[key] {
		return false
	}
	if len(q.evaluated) == maxRemembered {
		clear(q.evaluated)
	}
	q.evaluated[key] = true
	return true
}
