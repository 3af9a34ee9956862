package spatial

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// reliability is how often a choice is probed before its record is trusted, and lookahead how many probes in a row may bring nothing.
	reliability, lookahead = 2, 6
	probePivots            = 100
	// margin is the least share of a range that either part of a split gets.
	margin = 0.15
	// narrowest is the relative width below which a range is not split, and narrow that below which it waits for the pairs and integers.
	narrowest, narrow = 1e-9, 0.1
	// growth is the factor by which splits move out along a range without an end.
	growth = 8
	// A decision is a factor of many products, so its range counts as that much wider. One without an end counts as openWidth.
	decisionWidth, openWidth = 4, 0.02
)

// choice is a way to split a node in two.
type choice struct {
	key   int // in the history
	sides [2]tree.Change
	// weight is how badly the LP's solution breaks what the split is for.
	weight      float64
	gain, bound [2]float64
	score       float64
}

// record is the gain per unit of weight that each side of a choice has brought.
type record struct {
	sum   [2]float64
	count [2]int
}

// origin is a node's tag.
type origin struct {
	key, side     int
	weight, value float64
}

// discreteChoices lists the fractional integers and the broken pairs.
func (c *client) discreteChoices(w *tree.Worker, x []float64, tolerance float64) (choices []choice) {
	p := c.program
	for _, j := range w.Integers() {
		if off := math.Abs(x[j] - math.Round(x[j])); off > tolerance && x[j] > w.Lower[j] && x[j] < w.Upper[j] {
			below := math.Floor(x[j])
			choices = append(choices, choice{key: len(p.Pairs) + j, sides: [2]tree.Change{tree.AtMost(j, below), tree.AtLeast(j, below+1)}, weight: off})
		}
	}
	for k, pair := range p.Pairs {
		primal := p.Distance(pair[0], x)
		if primal <= tolerance*(1+math.Abs(pair[0].Value)) {
			continue
		}
		dual, sides := p.Distance(pair[1], x), [2]tree.Change{c.change(pair[0]), c.change(pair[1])}
		if dual > tolerance*(1+math.Abs(pair[1].Value)) && narrows(w, sides[0]) && narrows(w, sides[1]) {
			choices = append(choices, choice{key: k, sides: sides, weight: math.Sqrt(primal * dual)})
		}
	}
	return choices
}

func narrows(w *tree.Worker, c tree.Change) bool {
	return c.Lower > w.Lower[c.Index] || c.Upper < w.Upper[c.Index]
}

// rangeChoices lists splits of the factors of broken products. While integers or pairs are broken too, which early says,
// a product that only helps the bound counts, and a narrow range does not: it could be split for ever.
func (c *client) rangeChoices(w *tree.Worker, x []float64, tolerance float64, early bool) (choices []choice) {
	p, position := c.program, map[int]int{}
	for _, q := range p.Products {
		if q.Use == products.Implied && !early || !broken(q, x, tolerance) {
			continue
		}
		j := c.factorToSplit(w, q)
		if j < 0 || early && c.isNarrow(w, j) {
			continue
		}
		k, known := position[j]
		if !known {
			k, position[j] = len(choices), len(choices)
			choices = append(choices, choice{key: len(p.Pairs) + j, sides: c.split(w, j, x[j])})
		}
		choices[k].weight += q.Error(x)
	}
	for k := range choices {
		choices[k].weight = math.Sqrt(choices[k].weight)
	}
	return choices
}

// factorToSplit returns the factor whose range is most to blame for a product's error, or -1.
func (c *client) factorToSplit(w *tree.Worker, q products.Product) int {
	best, widest := -1, 0.0
	for _, j := range [...]int{q.A, q.B} {
		isDecision := j < len(c.program.IsDecision) && c.program.IsDecision[j]
		lower, upper := w.Lower[j], w.Upper[j]
		var width float64
		switch {
		case upper-lower <= narrowest*(1+min(math.Abs(lower), math.Abs(upper))), q.Use == products.Implied && (!isDecision || !bounded(w, j)):
			continue
		case bounded(w, j) && c.program.Problem.Integer[j]:
			width = 4 * decisionWidth
		case bounded(w, j):
			width = (upper - lower) / c.rootWidth(j, max(1, -lower, upper))
			if isDecision {
				width *= decisionWidth
			}
		case max(lower, -upper) >= products.LargestBound:
			continue
		case math.IsInf(w.Value, -1) || min(-lower, upper) > products.LargestBound:
			width = 2 * decisionWidth
		default:
			width = openWidth
		}
		if width > widest {
			best, widest = j, width
		}
	}
	// Without a bound on one factor, narrowing the other cannot end a ray.
	if best >= 0 && math.IsInf(w.Value, -1) && bounded(w, best) && !c.program.Problem.Integer[best] && (!bounded(w, q.A) || !bounded(w, q.B)) {
		return -1
	}
	return best
}

func (c *client) isNarrow(w *tree.Worker, col int) bool {
	return w.Upper[col]-w.Lower[col] < narrow*c.rootWidth(col, max(1, -w.Lower[col], w.Upper[col]))
}

func (c *client) rootWidth(col int, otherwise float64) float64 {
	if width := c.program.Problem.Upper[col] - c.program.Problem.Lower[col]; width <= products.LargestBound {
		return width
	}
	return otherwise
}

// split divides a column's range near a value.
func (c *client) split(w *tree.Worker, col int, value float64) [2]tree.Change {
	lower, upper := w.Lower[col], w.Upper[col]
	outwards := func(end, value float64) float64 {
		return min(max(growth*math.Abs(end), min(2*value, growth*growth*(1+math.Abs(end))), 1), products.LargestBound)
	}
	switch {
	case bounded(w, col):
		value = min(max(value, lower+margin*(upper-lower)), upper-margin*(upper-lower))
	case lower >= -products.LargestBound:
		value = outwards(lower, value)
	case upper <= products.LargestBound:
		value = -outwards(upper, -value)
	default:
		value = 0
	}
	if c.program.Problem.Integer[col] {
		value = min(math.Floor(value), upper-1)
		return [2]tree.Change{tree.AtMost(col, value), tree.AtLeast(col, value+1)}
	}
	return [2]tree.Change{tree.AtMost(col, value), tree.AtLeast(col, value)}
}

// branch picks a choice by its record, and probes those that have too short a one.
func (c *client) branch(w *tree.Worker, choices []choice) error {
	if math.IsInf(w.Value, -1) {
		best := slices.MaxFunc(choices, func(a, b choice) int { return cmp.Compare(a.weight, b.weight) })
		w.AddChild(best.sides[0])
		w.AddChild(best.sides[1])
		return nil
	}
	for k := range choices {
		ch := &choices[k]
		for side := range 2 {
			ch.gain[side], ch.bound[side] = c.expected(ch.key, side)*ch.weight, w.Bound
		}
		ch.rate(w)
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.score, a.score) })
	best, fruitless := &choices[0], 0
	for k := 0; k < len(choices) && len(choices) > 1 && fruitless < lookahead; k++ {
		ch := &choices[k]
		if r := c.history[ch.key]; min(r.count[0], r.count[1]) < reliability {
			if err := c.probe(w, ch); err != nil || w.Decided() {
				return err
			}
			fruitless++
		}
		if ch.score > best.score {
			best, fruitless = ch, 0
		}
	}
	first := 0
	if best.gain[1] < best.gain[0] {
		first = 1
	}
	for _, side := range [...]int{first, 1 - first} {
		w.AddTaggedChild(origin{best.key, side, best.weight, w.Value}, best.bound[side], best.sides[side])
	}
	return nil
}

// rate scores by the product of the gains. Where the bound does not move, the weight decides.
func (ch *choice) rate(w *tree.Worker) {
	least := numeric.Rounding * (1 + math.Abs(w.Value)) * (1 + ch.weight/(1+ch.weight))
	ch.score = max(ch.gain[0], least) * max(ch.gain[1], least)
}

func (c *client) expected(key, side int) float64 {
	if r := c.history[key]; r.count[side] > 0 {
		return r.sum[side] / float64(r.count[side])
	}
	return (1 + c.overall.sum[side]) / float64(1+c.overall.count[side])
}

func (c *client) note(o origin, bound float64) {
	if gain := max(min(bound, c.cutoff())-o.value, 0) / o.weight; numeric.Finite(gain) {
		for _, r := range [...]*record{&c.history[o.key], &c.overall} {
			r.sum[o.side] += gain
			r.count[o.side]++
		}
	}
}

func (c *client) learn(w *tree.Worker, fate tree.Fate) {
	o, tagged := w.Tag().(origin)
	switch {
	case !tagged:
	case fate == tree.Infeasible, fate == tree.Dominated:
		c.note(o, math.Inf(1))
	default:
		c.note(o, w.Bound)
	}
}

// probe solves both sides of a choice. If one is empty, it narrows the node to the other.
func (c *client) probe(w *tree.Worker, ch *choice) error {
	for side, change := range ch.sides {
		bound, err := w.Probe(ch.sides[side:side+1], func() []milp.Row { return c.facetsOf(w, change.Index) }, probePivots)
		if err != nil {
			return err
		}
		c.note(origin{ch.key, side, ch.weight, w.Value}, bound)
		if bound >= c.cutoff() {
			w.Tighten(ch.sides[1-side])
			return nil
		}
		ch.bound[side], ch.gain[side] = bound, bound-w.Value
	}
	ch.rate(w)
	return nil
}

// facetsOf lists the rows of the envelopes of a column's products.
func (c *client) facetsOf(w *tree.Worker, col int) (rows []milp.Row) {
	for _, q := range c.program.Products {
		if q.A != col && q.B != col {
			continue
		}
		c.node.scratch = q.Facets(c.node.scratch[:0], w.Lower, w.Upper)
		for _, f := range c.node.scratch {
			rows = append(rows, f.Row())
		}
	}
	return rows
}
