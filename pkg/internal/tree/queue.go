package tree

import "container/heap"

// Queue serves the algorithms that keep a tree of their own. It hands out the node with the least bound, and among equals the newest. The zero value is empty.
type Queue[Node any] struct {
	entries entries[Node]
	pushed  int
}

// Len is the number of nodes held.
func (q *Queue[Node]) Len() int { return len(q.entries) }

// Push adds a node.
func (q *Queue[Node]) Push(node Node, bound float64) {
	q.pushed++
	heap.Push(&q.entries, entry[Node]{node, bound, q.pushed})
}

// Pop removes the next node. The queue must not be empty.
func (q *Queue[Node]) Pop() (node Node, bound float64) {
	e := heap.Pop(&q.entries).(entry[Node])
	return e.node, e.bound
}

type entry[Node any] struct {
	node   Node
	bound  float64
	serial int
}

type entries[Node any] []entry[Node]

func (e entries[Node]) Len() int      { return len(e) }
func (e entries[Node]) Swap(i, j int) { e[i], e[j] = e[j], e[i] }
func (e entries[Node]) Less(i, j int) bool {
	return e[i].bound < e[j].bound || e[i].bound == e[j].bound && e[i].serial > e[j].serial
}
func (e *entries[Node]) Push(x any) { *e = append(*e, x.(entry[Node])) }
func (e *entries[Node]) Pop() any {
	last := len(*e) - 1
	x := (*e)[last]
	(*e)[last] = entry[Node]{}
	*e = (*e)[:last]
	return x
}
