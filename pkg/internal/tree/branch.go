package tree

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// reliability is how often a column is probed before its history is trusted.
	reliability = 3
	// lookahead ends strong branching after this many candidates in a row bring nothing better.
	lookahead       = 6
	probeIterations = 50
	leastGain       = 1e-6
	// integerNoise is the distance from an integer that is only rounding, unless the program is delicate.
	integerNoise = 1e-11
)

// Candidate is a column or an integer-valued row whose LP value is fractional.
type Candidate struct {
	Index int
	Value float64

	score float64
	gain  [2]float64 // expected, down and up
	bound [2]float64 // proved
}

// Fractional lists those of the integer columns whose LP value is not an integer.
// The list is reused by the next call.
func (w *Worker) Fractional(cols []int) []Candidate {
	candidates := w.scratch.candidates[:0]
	for _, j := range cols {
		// A badly scaled LP can leave a value outside its bounds, where branching would repeat the node for ever.
		if x := w.X[j]; math.Abs(x-math.RoundToEven(x)) > numeric.Integrality && x > w.Lower[j] && x < w.Upper[j] {
			candidates = append(candidates, Candidate{Index: j, Value: x})
		}
	}
	w.scratch.candidates = candidates
	return candidates
}

// Integers lists the problem's integer columns.
func (w *Worker) Integers() []int { return w.integers }

// Rounded returns the LP's solution with its integer columns rounded, for a node where
// none is fractional. Large coefficients can make even that small step matter. Then
// it returns nil and branches, or leaves the node undecided if it cannot.
func (w *Worker) Rounded() []float64 {
	w.point = append(w.point[:0], w.X...)
	moved, largest, farthest, costChange := -1, 0.0, 0.0, 0.0
	for _, j := range w.integers {
		w.point[j] = math.RoundToEven(w.X[j]) + 0
		if w.point[j] == w.X[j] {
			continue
		}
		step := w.point[j] - w.X[j]
		farthest, costChange = max(farthest, math.Abs(step)), costChange+w.problem.Cost[j]*step
		if w.X[j] > w.Lower[j] && w.X[j] < w.Upper[j] && math.Abs(step) > largest {
			moved, largest = j, math.Abs(step)
		}
	}
	// Continuous columns have adapted to the unrounded values, so beside them only noise may be rounded away.
	harmless := moved < 0 || (len(w.integers) == w.n || largest <= integerNoise) && costChange <= w.valueNoise()
	if w.search.delicate && len(w.integers) < w.n && w.search.leverage*farthest > boundNoise/10 {
		harmless = w.solveAgain()
	}
	if harmless && w.satisfiesRows(w.point) {
		return w.point
	}
	if moved >= 0 {
		w.split(Candidate{Index: moved, Value: w.X[moved], bound: [2]float64{w.Bound, w.Bound}})
		return nil
	}
	// Only values a hair outside their bounds were rounded, so splitting needs another place.
	for _, j := range w.integers {
		if w.point[j] != w.X[j] && w.Lower[j] < w.Upper[j] {
			w.SplitAround(j, w.point[j])
			return nil
		}
	}
	if len(w.integers) == w.n {
		w.excludeRounded()
	}
	return nil
}

// valueNoise is how far above the LP's value a point may lie and still solve the node.
func (w *Worker) valueNoise() float64 {
	if w.search.delicate {
		return numeric.Rounding + valueShare*math.Abs(w.Value)
	}
	return numeric.Rounding * (1 + math.Abs(w.Value))
}

// solveAgain fits the continuous columns of w.point to its integer ones, and reports whether that keeps the node's value.
func (w *Worker) solveAgain() bool {
	basis := w.Basis()
	for _, j := range w.integers {
		w.setLPBounds(j, w.point[j], w.point[j])
	}
	solution, err := w.lp.SolveLP(w.ctx, milp.Limits{})
	kept := err == nil && solution.X != nil && solution.Bound <= w.Value+w.valueNoise()
	if kept {
		for j, integer := range w.problem.Integer {
			if !integer {
				w.point[j] = solution.X[j]
			}
		}
	}
	w.syncBounds()
	w.lp.SetBasis(basis)
	w.strayed = true
	return kept
}

// excludeRounded narrows a node of integer columns towards a rounded point that breaks a row, and closes it once nothing else is left.
func (w *Worker) excludeRounded() {
	single := true
	for _, j := range w.integers {
		width := w.Upper[j] - w.Lower[j]
		if width > 0 && numeric.Finite(width) {
			w.SplitAround(j, w.point[j])
			return
		}
		single = single && width == 0 && w.point[j] == w.Lower[j]
	}
	if single {
		w.Close(Infeasible)
	}
}

func (w *Worker) satisfiesRows(point []float64) bool {
	for i := range w.problem.Rows {
		r := &w.problem.Rows[i]
		lower, upper := r.Lower, r.Upper
		if math.IsInf(lower, -1) && math.IsInf(upper, 1) {
			// Such a row gets its bounds from the search, as the follower's cost does.
			lower, upper = w.Lower[w.n+i], w.Upper[w.n+i]
			if math.IsInf(lower, -1) && math.IsInf(upper, 1) {
				continue
			}
		}
		if sum, slack := numeric.SumWithSlack(r.Index, r.Value, point, w.problem.Integer); max(lower-sum, sum-upper) > slack/2 {
			return false
		}
	}
	return true
}

// SplitAround branches on an unfixed integer variable at an integer value, whose side goes first.
func (w *Worker) SplitAround(index int, value float64) {
	if value-w.Lower[index] <= w.Upper[index]-value && value < w.Upper[index] {
		w.AddChild(AtMost(index, value))
		w.AddChild(AtLeast(index, value+1))
	} else {
		w.AddChild(AtLeast(index, value))
		w.AddChild(AtMost(index, value-1))
	}
}

// Branch branches on the most promising candidate. If a probe shows that
// one side of a candidate is empty, it tightens the node instead.
func (w *Worker) Branch(candidates []Candidate) error {
	h := w.search.history
	unreliable := false
	for k := range candidates {
		c := &candidates[k]
		fraction := c.Value - math.Floor(c.Value)
		c.gain = [2]float64{h.estimate(c.Index, 0, fraction), h.estimate(c.Index, 1, 1-fraction)}
		c.bound = [2]float64{w.Bound, w.Bound}
		c.rate(h)
		unreliable = unreliable || h.samples(c.Index) < reliability
	}
	if unreliable && len(candidates) > 1 && !math.IsInf(w.Value, -1) {
		slices.SortFunc(candidates, func(a, b Candidate) int { return cmp.Compare(b.score, a.score) })
		var err error
		candidates, err = w.strongBranch(candidates)
		if err != nil || w.Decided() || len(candidates) == 0 {
			return err
		}
	}
	best := 0
	for k := range candidates {
		if candidates[k].score > candidates[best].score {
			best = k
		}
	}
	w.split(candidates[best])
	return nil
}

// rate scores by the product of the gains. Where the bound does not move, deductions decide.
func (c *Candidate) rate(h history) {
	c.score = max(c.gain[0], leastGain) * max(c.gain[1], leastGain)
	if min(c.gain[0], c.gain[1]) <= leastGain {
		fraction := c.Value - math.Floor(c.Value)
		c.score *= 1 + math.Sqrt(h.deductions(c.Index))*(0.5+min(fraction, 1-fraction))
	}
}

func (c *Candidate) way(up int) (change Change, distance float64) {
	below := math.Floor(c.Value)
	if up == 1 {
		return AtLeast(c.Index, below+1), below + 1 - c.Value
	}
	return AtMost(c.Index, below), below - c.Value
}

func (w *Worker) split(c Candidate) {
	first := 1 // up deduces more in most models
	if c.Value-math.Floor(c.Value) < 0.3 && c.gain[0] < c.gain[1] {
		first = 0
	}
	for _, up := range [2]int{first, 1 - first} {
		change, distance := c.way(up)
		w.addChild([]Change{change}, c.bound[up], distance)
	}
}

// strongBranch probes both sides of the unreliable candidates, and returns those it has looked at.
func (w *Worker) strongBranch(candidates []Candidate) ([]Candidate, error) {
	h, cutoff := w.search.history, w.client.Cutoff()
	basis, trail := w.Basis(), len(w.trail)
	w.scratch.saved.copyFrom(&w.box)
	best, fruitless := 0.0, 0
	for k := range candidates {
		c := &candidates[k]
		if h.samples(c.Index) < reliability {
			for up := 1; up >= 0; up-- {
				change, distance := c.way(up)
				solution, err := w.probe(change, cutoff)
				deductions := len(w.trail) - trail
				w.copyFrom(&w.scratch.saved)
				w.trail, w.empty = w.trail[:trail], false
				w.lp.SetBasis(basis)
				if err != nil {
					return nil, err
				}
				h.record(c.Index, distance, w.Value, solution, cutoff, deductions)
				if solution.Bound >= cutoff {
					other, _ := c.way(1 - up)
					w.Tighten(other)
					return nil, nil
				}
				c.bound[up] = max(solution.Bound, w.Bound)
				c.gain[up] = max(solution.Bound-w.Value, 0)
			}
			c.rate(h)
			fruitless++
		}
		if c.score > best {
			best, fruitless = c.score, 0
		}
		if fruitless >= lookahead {
			candidates = candidates[:k+1]
			break
		}
	}
	w.hasBasis = true // w.basis is the node's, and the LP has it again
	return candidates, nil
}

func (w *Worker) probe(change Change, cutoff float64) (milp.Solution, error) {
	w.tighten(change)
	if !w.propagate() {
		return milp.Solution{Status: milp.Infeasible, Bound: math.Inf(1)}, nil
	}
	solution, err := w.solveLP(milp.Limits{HasCutoff: true, Cutoff: cutoff, Iterations: probeIterations})
	if errors.Is(err, milp.ErrDoubtful) {
		return milp.Solution{Bound: w.Value}, nil
	}
	return solution, err
}
