package network

import (
	"context"
	"math"
	"slices"
)

// The two ends of every flow.
const source, sink = 0, 1

// dust is the share of an edge's flow below which its spare capacity is only rounding.
const dust = 1e-14

// flowGraph finds maximum flows by Dinic's method, starting from the flow that it holds.
// Edge e is the two arcs 2e and 2e+1, whose flows are opposite.
type flowGraph struct {
	head           []int32
	capacity, flow []float64
	// work counts the arcs scanned.
	work int

	first, arcs []int32 // arcs[first[v]:first[v+1]] leave v
	level, next []int32
	queue       []int32
}

func (g *flowGraph) clear() { g.head, g.capacity, g.flow = g.head[:0], g.capacity[:0], g.flow[:0] }

// add appends an edge with a capacity in each direction.
func (g *flowGraph) add(from, to int32, forth, back, flow float64) {
	g.head, g.capacity, g.flow = append(g.head, to, from), append(g.capacity, forth, back), append(g.flow, flow, -flow)
}

// index must follow the last add.
func (g *flowGraph) index(vertices int) {
	g.first, g.level, g.next = zeroed(g.first, vertices+1), zeroed(g.level, vertices), zeroed(g.next, vertices)
	g.arcs = zeroed(g.arcs, len(g.head))
	for _, v := range g.head {
		g.first[v+1]++
	}
	for v := range vertices {
		g.first[v+1] += g.first[v]
	}
	copy(g.next, g.first)
	for a := range g.head {
		tail := g.head[a^1]
		g.arcs[g.next[tail]] = int32(a)
		g.next[tail]++
	}
}

func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (g *flowGraph) leaving(v int32) []int32 { return g.arcs[g.first[v]:g.first[v+1]] }

func (g *flowGraph) spare(a int32) float64 { return g.capacity[a] - g.flow[a] }

func (g *flowGraph) open(a int32) bool { return g.spare(a) > dust*math.Abs(g.flow[a]) }

// shrink scales the flow down until it fits capacities that have changed.
func (g *flowGraph) shrink() {
	share := 1.0
	for a, flow := range g.flow {
		if flow*share > g.capacity[a] {
			share = g.capacity[a] / flow
		}
	}
	if share < 1 {
		for a := range g.flow {
			g.flow[a] *= share
		}
	}
}

// maximise returns the value of a maximum flow, which is +Inf if nothing limits it.
func (g *flowGraph) maximise(ctx context.Context) (float64, error) {
	for g.layer() {
		if ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		copy(g.next, g.first)
		if math.IsInf(g.push(source, math.Inf(1)), 1) {
			return math.Inf(1), nil
		}
	}
	value := g.outflow(source)
	for v := sink + 1; v < len(g.level); v++ {
		value += min(g.outflow(int32(v)), 0) // what rounding has lost on the way may cross no cut
	}
	return value, nil
}

func (g *flowGraph) outflow(v int32) float64 {
	sum := 0.0
	for _, a := range g.leaving(v) {
		sum += g.flow[a]
	}
	return sum
}

// nearSink tells, after maximise, on which side of a minimum cut a vertex lies.
func (g *flowGraph) nearSink(v int32) bool { return g.level[v] > 0 }

// layer numbers the vertices by their distance to the sink over open arcs, and reports whether the source has one.
func (g *flowGraph) layer() bool {
	clear(g.level)
	g.level[sink], g.queue = 1, append(g.queue[:0], sink)
	for k := 0; k < len(g.queue) && g.level[source] == 0; k++ {
		v := g.queue[k]
		arcs := g.leaving(v)
		g.work += len(arcs)
		for _, a := range arcs {
			if u := g.head[a]; g.level[u] == 0 && g.open(a^1) {
				g.level[u], g.queue = g.level[v]+1, append(g.queue, u)
			}
		}
	}
	return g.level[source] > 0
}

// push sends up to limit from v down the layers, and returns how much went.
func (g *flowGraph) push(v int32, limit float64) float64 {
	if v == sink {
		return limit
	}
	sent := 0.0
	for below := g.level[v] - 1; g.next[v] < g.first[v+1]; g.next[v]++ {
		a := g.arcs[g.next[v]]
		if g.level[g.head[a]] != below || !g.open(a) {
			continue
		}
		left := limit - sent
		amount := g.push(g.head[a], min(left, g.spare(a)))
		g.flow[a] += amount
		g.flow[a^1] = -g.flow[a]
		sent += amount
		if amount >= left {
			return limit
		}
	}
	return sent
}
