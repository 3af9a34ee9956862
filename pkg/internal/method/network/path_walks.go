package network

import (
	"cmp"
	"slices"
)

const (
	// widestWeight is the weight up to which a walk is looked at. Below 1 it surely gives a cut, and above it may after rounding.
	widestWeight = 1.5
	// mostLabels limits the walks kept for each vertex, where lengths are not few.
	mostLabels = 32
)

// label is a walk from the origin that takes each road fast, at the weight of its binaries, or slowly, at none.
type label struct {
	weight, length        float64
	vertex, road, earlier int32
}

// coverFinder finds the inequalities by which each walk that is shorter than the target must be delayed.
type coverFinder struct {
	*attempt
	// origins has, by direction and vertex, the length with which a walk may begin there, or +Inf.
	// rest is the least length that a walk has still to go.
	origins, rest [2][]float64
	finder        wayfinder
	weight        []float64 // by road: the sum of its binaries in the LP
	labels        [2][]label
	settled       [2][][]int32 // by direction and vertex: labels of rising weight and falling length
	queue         queue
	ceiling       []float64
	visited       []bool
	walk, support []int32
	work          int
}

// confine takes limits on each vertex's distance from the start. A walk may begin where
// that has an upper limit, and end where it has a lower one, as if it had come so far and had the rest to go. That
// is the triangle inequality: a walk from u to v is at least as long as the distance of v less that of u.
func (f *coverFinder) confine(lower, upper []float64) {
	margin := 0.0 // keeps rounding from asking more of a walk than its limits do
	if !f.game.whole {
		margin = boundNoise * f.target
	}
	for direction := range f.origins {
		f.finder.startAt(f.roads, f.roads.origin(direction))
		for v := range lower {
			if length := [2]float64{upper[v], f.target - lower[v]}[direction] + margin; length < f.target {
				f.finder.distance[v] = min(f.finder.distance[v], length)
			}
		}
		f.origins[direction] = append(f.origins[direction][:0], f.finder.distance...)
		f.finder.spread(f.roads, direction, none, undelayed)
		f.rest[1-direction] = append(f.rest[1-direction][:0], f.finder.distance...)
	}
}

// survey finds the light walks at an LP's solution.
func (f *coverFinder) survey(x []float64) {
	m := f.roads
	f.weight = zeroed(f.weight, len(m.roads))
	for at := range m.roads {
		for _, col := range m.roads[at].bans {
			f.weight[at] += max(x[col], 0)
		}
	}
	f.spread(forwards)
	f.spread(backwards)
}

// spread finds for each vertex the walks that no other beats in both weight and length, among those that can end short of the target.
func (f *coverFinder) spread(direction int) {
	m, rest := f.roads, f.rest[direction]
	labels, settled := f.labels[direction][:0], f.settled[direction]
	if settled == nil {
		settled = make([][]int32, m.vertices())
	}
	for v := range settled {
		settled[v] = settled[v][:0]
	}
	// ceiling is the length from which a walk is of no use at a vertex.
	ceiling := zeroed(f.ceiling, m.vertices())
	for v := range ceiling {
		ceiling[v] = f.target - rest[v]
	}
	tieBreak, grain := roundingNoise/f.target, (f.target-rest[m.origin(direction)])/mostLabels
	extend := func(next label) {
		if next.length < ceiling[next.vertex] && next.weight < widestWeight {
			f.queue.push(waiting{next.weight + tieBreak*next.length, int32(len(labels))})
			labels = append(labels, next)
		}
	}
	for v, length := range f.origins[direction] {
		extend(label{length: length, vertex: int32(v), earlier: none})
	}
	for len(f.queue) > 0 {
		at := f.queue.pop().item
		l := labels[at]
		if l.length >= ceiling[l.vertex] {
			continue
		}
		ceiling[l.vertex], settled[l.vertex] = l.length-grain, append(settled[l.vertex], at)
		f.work += 4 * len(m.around[direction][l.vertex])
		for _, on := range m.around[direction][l.vertex] {
			r := &m.roads[on]
			extend(label{l.weight + f.weight[on], l.length + r.length, r.towards(direction), on, at})
			if f.weight[on] > 0 {
				extend(label{l.weight, l.length + r.length + r.delay, r.towards(direction), on, at})
			}
		}
	}
	f.labels[direction], f.settled[direction], f.ceiling = labels, settled, ceiling
}

// junction joins a walk from the start to one to the end.
type junction struct {
	weight, length float64
	before, after  *label
}

// junctions lists for each vertex the lightest walk through it that is shorter than the target, lightest first.
func (f *coverFinder) junctions() []junction {
	var all []junction
	for _, befores := range f.settled[forwards] {
		best := junction{weight: widestWeight}
		for _, before := range befores {
			first := &f.labels[forwards][before]
			if second := f.completion(first); second != nil && first.weight+second.weight < best.weight {
				best = junction{first.weight + second.weight, first.length + second.length, first, second}
			}
		}
		if best.weight < widestWeight {
			all = append(all, best)
		}
	}
	slices.SortFunc(all, func(a, b junction) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.length, b.length))
	})
	return all
}

// completion is the lightest walk to the end that keeps one from the start short of the target, or nil.
func (f *coverFinder) completion(first *label) *label {
	for _, after := range f.settled[backwards][first.vertex] {
		if second := &f.labels[backwards][after]; first.length+second.length < f.target {
			return second
		}
	}
	return nil
}

// trace appends the roads of a label, from its vertex back to its origin, and also returns the length with which it began there.
func (f *coverFinder) trace(direction int, l *label, walk []int32) ([]int32, float64) {
	for f.visited[l.vertex] = true; l.earlier != none; f.visited[l.vertex] = true {
		walk, l = append(walk, l.road), &f.labels[direction][l.earlier]
	}
	return walk, l.length
}
