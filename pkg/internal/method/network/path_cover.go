package network

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// widestWeight is the weight up to which a walk is looked at. Below 1 it surely gives a cut, and above it may after rounding.
	widestWeight = 1.5
	// leastViolation is the share of its side by which a cut must be broken.
	leastViolation = 0.02
	// walksPerRound limits the walks that one round tries to make cuts of.
	walksPerRound = 40
)

const (
	// mostLabels limits the walks kept for each vertex, where lengths are not few.
	mostLabels = 32
	// mostSubsets limits the sets of delayed roads that are tried on one walk.
	mostSubsets = 64
	// finestRounding is the greatest k of the roundings to multiples of 1/(k+1).
	finestRounding = 3
	// leastCoefficient keeps cuts well scaled. A greater coefficient only weakens them.
	leastCoefficient = 1e-3
	// roundingNoise errs to the side of a greater coefficient.
	roundingNoise = 1e-9
)

// label is a walk from the origin that takes each road fast, at the weight of its binaries, or slowly, at none.
type label struct {
	weight, length        float64
	vertex, road, earlier int32
}

// coverFinder finds the inequalities by which each walk that is shorter than the target must be delayed.
type coverFinder struct {
	*attempt
	weight  []float64 // by road: the sum of its binaries in the LP
	labels  [2][]label
	settled [2][][]int32 // by direction and vertex: labels of rising weight and falling length
	queue   queue
	ceiling []float64
	visited []bool
	support []int32
	work    int
}

// covers returns broken inequalities.
func (f *coverFinder) covers(x []float64) []*milp.Row {
	m := f.roads
	f.weight = zeroed(f.weight, len(m.roads))
	for at := range m.roads {
		for _, col := range m.roads[at].bans {
			f.weight[at] += max(x[col], 0)
		}
	}
	f.spread(forwards)
	f.spread(backwards)
	f.visited = zeroed(f.visited, m.vertices())
	var cuts []*milp.Row
	walks := 0
	for _, j := range f.junctions() {
		if f.visited[f.labels[forwards][j.before].vertex] {
			continue
		}
		walk := f.trace(forwards, j.before, nil)
		slices.Reverse(walk)
		walk = f.trace(backwards, j.after, walk)
		if cut := f.strongest(walk); cut != nil && !slices.ContainsFunc(cuts, func(other *milp.Row) bool { return alike(cut, other) }) {
			cuts = append(cuts, cut)
		}
		if walks++; walks == walksPerRound {
			break
		}
	}
	return cuts
}

func alike(a, b *milp.Row) bool {
	return slices.Equal(a.Index, b.Index) && slices.Equal(a.Value, b.Value)
}

// spread finds for each vertex the walks that no other beats in both weight and length, among those that can end short of the target.
func (f *coverFinder) spread(direction int) {
	m, rest := f.roads, f.rest[direction]
	labels, settled := append(f.labels[direction][:0], label{vertex: m.origin(direction), earlier: none}), f.settled[direction]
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
	for f.queue = append(f.queue[:0], waiting{}); len(f.queue) > 0; {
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
	before, after  int32
}

// junctions lists for each vertex the lightest walk through it that is shorter than the target, lightest first.
func (f *coverFinder) junctions() []junction {
	var all []junction
	for v, befores := range f.settled[forwards] {
		best := junction{weight: widestWeight}
		for _, before := range befores {
			first := &f.labels[forwards][before]
			for _, after := range f.settled[backwards][v] {
				second := &f.labels[backwards][after]
				if length := first.length + second.length; length < f.target {
					if weight := first.weight + second.weight; weight < best.weight {
						best = junction{weight, length, before, after}
					}
					break
				}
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

// trace appends the roads of a label, from its vertex back to the origin.
func (f *coverFinder) trace(direction int, at int32, walk []int32) []int32 {
	for {
		l := &f.labels[direction][at]
		if f.visited[l.vertex] = true; l.earlier == none {
			return walk
		}
		walk, at = append(walk, l.road), l.earlier
	}
}

// cover says that, beside some roads that count as delayed, the others of a walk must make up a shortfall.
type cover struct {
	delayed   uint64 // positions in the support
	shortfall float64
	rounding  int
	activity  float64
}

// coefficient is a delay's share of the shortfall. Rounding k raises k times that to the next integer, which then sum to k+1 at least.
func (c *cover) coefficient(delay float64) float64 {
	switch k := float64(c.rounding); {
	case delay >= c.shortfall:
		return 1
	case k == 0:
		return max(delay/c.shortfall, leastCoefficient)
	default:
		return (math.Floor(k*delay/c.shortfall+roundingNoise) + 1) / (k + 1)
	}
}

// strongest returns the most broken of a walk's inequalities, or nil.
func (f *coverFinder) strongest(walk []int32) *milp.Row {
	const mostSupport = 64
	shortfall := f.target
	f.support = f.support[:0]
	for _, on := range walk {
		if shortfall -= f.roads.roads[on].length; f.weight[on] > 0 {
			f.support = append(f.support, on)
		}
	}
	slices.SortFunc(f.support, func(a, b int32) int { return cmp.Compare(f.weight[b], f.weight[a]) })
	best, tried := cover{activity: 1 - leastViolation}, 0
	var try func(c cover, from int)
	try = func(c cover, from int) {
		for c.rounding = range finestRounding + 1 {
			c.activity = 0
			for k, on := range f.support {
				if c.delayed>>k&1 == 0 {
					c.activity += f.weight[on] * c.coefficient(f.roads.roads[on].delay)
				}
			}
			if c.activity < best.activity-roundingNoise {
				best = c
			}
		}
		tried++
		for k := from; k < min(len(f.support), mostSupport) && tried < mostSubsets; k++ {
			if rest := c.shortfall - f.roads.roads[f.support[k]].delay; rest > 0 {
				try(cover{delayed: c.delayed | 1<<k, shortfall: rest}, k+1)
			}
		}
	}
	if shortfall > 0 {
		try(cover{shortfall: shortfall}, 0)
	}
	if f.work += 4 * tried * len(f.support); best.shortfall == 0 {
		return nil
	}
	var delayed []int32
	for k, on := range f.support {
		if best.delayed>>k&1 == 1 {
			delayed = append(delayed, on)
		}
	}
	return f.row(walk, delayed, best)
}

// row writes a cover in the binaries. It uses up the list of delayed roads.
func (f *coverFinder) row(walk, delayed []int32, c cover) *milp.Row {
	row := &milp.Row{Lower: 1, Upper: math.Inf(1)}
	for _, on := range walk {
		if k := slices.Index(delayed, on); k >= 0 {
			delayed[k] = none
			continue
		}
		r := &f.roads.roads[on]
		for _, col := range r.bans {
			if k := slices.Index(row.Index, col); k >= 0 {
				row.Value[k] = min(row.Value[k]+c.coefficient(r.delay), 1)
			} else {
				row.Append(col, c.coefficient(r.delay))
			}
		}
	}
	return row
}
