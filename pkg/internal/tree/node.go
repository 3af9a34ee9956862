package tree

import "stackelberg.example/bilevel/pkg/milp"

// path is the bound changes of a processed node, linked to those of its ancestors.
type path struct {
	parent  *path
	changes []Change
}

// fork is what the children of one node share.
type fork struct {
	path
	id    int
	value float64 // of the parent's LP
	cuts  []*milp.Row
	basis []milp.BasisStatus
}

// node is an unprocessed part of the search. The root has no fork.
type node struct {
	fork     *fork
	decision []Change
	note     any
	bound    float64
	depth    int
	// distance is how far the decision moves a fractional value, up if positive; 0 for other decisions.
	distance float64
	tag      any // the client's
}

// Bulky is for a [Worker.Note] that is large enough to count towards the queue's memory. Its size must not change.
type Bulky interface{ Bytes() int }

// bytes estimates the memory that an open node keeps alive.
func (n *node) bytes() int {
	total := 400 + len(n.fork.basis) + 48*len(n.fork.changes)
	for _, cut := range n.fork.cuts {
		total += 8 + 4*len(cut.Index) // cuts are mostly shared with relatives
	}
	if note, ok := n.note.(Bulky); ok {
		total += note.Bytes()
	}
	return total
}

// nodeHeap yields the node with the least bound, and among equals the deepest.
type nodeHeap []*node

func (h nodeHeap) Len() int      { return len(h) }
func (h nodeHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *nodeHeap) Push(n any)   { *h = append(*h, n.(*node)) }

func (h nodeHeap) Less(i, j int) bool {
	if h[i].bound != h[j].bound {
		return h[i].bound < h[j].bound
	}
	return h[i].depth > h[j].depth
}

func (h *nodeHeap) Pop() any {
	last := len(*h) - 1
	n := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return n
}

// slab hands out memory that the next search reuses, so that a stream of small
// searches allocates nothing. A large search overflows to the collected heap.
type slab[T any] struct {
	items      []T
	used, want int
}

const maxSlab = 1 << 15

func (s *slab[T]) take(n int) []T {
	s.want += n
	if s.used+n > len(s.items) {
		return make([]T, n)
	}
	s.used += n
	return s.items[s.used-n : s.used : s.used]
}

func (s *slab[T]) clone(items []T) []T {
	dst := s.take(len(items))
	copy(dst, items)
	return dst
}

func (s *slab[T]) reset() {
	if s.want > len(s.items) && len(s.items) < maxSlab {
		s.items = make([]T, min(2*s.want, maxSlab))
	}
	s.used, s.want = 0, 0
}

type storage struct {
	nodes   slab[node]
	forks   slab[fork]
	changes slab[Change]
	bases   slab[milp.BasisStatus]
	cuts    slab[*milp.Row]
}

func (s *storage) reset() {
	s.nodes.reset()
	s.forks.reset()
	s.changes.reset()
	s.bases.reset()
	s.cuts.reset()
}
