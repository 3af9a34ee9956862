package network

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// leastViolation is the share of its side by which a cut must be broken.
	leastViolation = 0.02
	// walksPerRound limits the walks that one round tries to make cuts of.
	walksPerRound = 40
	// mostSubsets limits the sets of delayed roads that are tried on one walk.
	mostSubsets = 64
	// finestRounding is the greatest k of the roundings to multiples of 1/(k+1).
	finestRounding = 3
	// leastCoefficient keeps cuts well scaled. A greater coefficient only weakens them.
	leastCoefficient = 1e-3
	// roundingNoise errs to the side of a greater coefficient.
	roundingNoise = 1e-9
)

// covers returns inequalities that the surveyed solution breaks.
func (f *coverFinder) covers() []*milp.Row {
	f.visited = zeroed(f.visited, f.roads.vertices())
	var cuts []*milp.Row
	walks := 0
	for _, j := range f.junctions() {
		if f.visited[j.before.vertex] {
			continue
		}
		walk, before := f.trace(forwards, j.before, f.walk[:0])
		slices.Reverse(walk)
		walk, after := f.trace(backwards, j.after, walk)
		f.walk = walk
		if cut := f.strongest(walk, f.target-before-after); cut != nil && !slices.ContainsFunc(cuts, func(other *milp.Row) bool { return alike(cut, other) }) {
			cuts = append(cuts, cut)
		}
		walks++
		if walks == walksPerRound {
			break
		}
	}
	return cuts
}

func alike(a, b *milp.Row) bool {
	return slices.Equal(a.Index, b.Index) && slices.Equal(a.Value, b.Value)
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

// strongest returns the most broken of the inequalities by which a walk has some length, or nil.
func (f *coverFinder) strongest(walk []int32, shortfall float64) *milp.Row {
	const mostSupport = 64
	f.support = f.support[:0]
	for _, on := range walk {
		shortfall -= f.roads.roads[on].length
		if f.weight[on] > 0 {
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
	f.work += 4 * tried * len(f.support)
	if best.shortfall == 0 {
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
