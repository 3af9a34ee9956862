package network

import (
	"slices"
)

// grouper finds the vertices that every cheap cut keeps together.
type grouper struct {
	flows *flowGraph
	gap   float64

	group        []int32
	pull         []float64
	order, stack []int32
	seen         []bool
}

// groups names a group for each vertex, given a maximum flow. A cut exceeds the flow by the spare capacity of the arcs
// that cross it, so one that exceeds it by less than gap cannot part a cycle of arcs that each have as much to spare.
func (r *grouper) groups(flows *flowGraph, gap float64) []int32 {
	n := len(flows.level)
	r.flows, r.gap, r.group, r.seen, r.order = flows, gap, zeroed(r.group, n), zeroed(r.seen, n), r.order[:0]
	for v := range r.group {
		r.group[v] = none
	}
	r.group[source], r.group[sink] = source, sink
	r.attract(source, 0)
	r.attract(sink, 1)
	for v := range int32(n) {
		r.finish(v)
	}
	for _, v := range slices.Backward(r.order) {
		r.gather(v, v)
	}
	return r.group
}

// attract joins to a terminal each vertex whose arcs from that side have the gap to spare between them.
func (r *grouper) attract(terminal, backwards int32) {
	r.pull = zeroed(r.pull, len(r.group))
	for r.stack = append(r.stack[:0], terminal); len(r.stack) > 0; {
		v := r.stack[len(r.stack)-1]
		r.stack = r.stack[:len(r.stack)-1]
		for _, a := range r.flows.leaving(v) {
			u := r.flows.head[a]
			r.pull[u] += r.flows.spare(a ^ backwards)
			if r.group[u] == none && r.pull[u] >= r.gap {
				r.group[u], r.stack = terminal, append(r.stack, u)
			}
		}
	}
}

// finish and gather are the two passes of Kosaraju's search for strong components.
func (r *grouper) finish(v int32) {
	if r.seen[v] || r.group[v] != none {
		return
	}
	r.seen[v] = true
	for _, a := range r.flows.leaving(v) {
		if r.flows.spare(a) >= r.gap {
			r.finish(r.flows.head[a])
		}
	}
	r.order = append(r.order, v)
}

func (r *grouper) gather(v, name int32) {
	if r.group[v] != none {
		return
	}
	r.group[v] = name
	for _, a := range r.flows.leaving(v) {
		if r.flows.spare(a^1) >= r.gap {
			r.gather(r.flows.head[a], name)
		}
	}
}
