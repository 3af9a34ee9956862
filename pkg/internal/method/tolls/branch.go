package tolls

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// subject is what a choice divides: a traveller's paths by whether they pass a stop, or else the range of an integer column.
type subject struct{ traveller, index int }

const noTraveller = -1

func (s subject) isColumn() bool { return s.traveller == noTraveller }

// choice is a way to branch. Its first child avoids the stop, or has the lower part of the range.
type choice struct {
	subject
	// at is the greatest value of a column in the first child.
	at float64
	// moves is how far each child moves the LP's solution, in units of cost.
	moves [2]float64
}

const (
	// mostTrials and rootTrials are how many choices may have their children solved, at a node and at the root.
	mostTrials, rootTrials = 2, 8
	// leastSize is the part of a stop's greatest price that a choice moves, beyond the price in the LP.
	leastSize = 0.1
)

// choices lists the stops that only a part of a traveller passes, and the integers with fractional values.
func (r *program) choices() (list []choice) {
	// stake is what a unit of each column is worth to the leader, while nobody changes paths.
	stake := slices.Clone(r.cost)
	for k, v := range r.views {
		m := &r.mixes[k]
		if last := len(m.paths) - 1; last > 0 && v.isRemainder(m.paths[last]) {
			size, use := v.weight*m.payment, m.shares[last]
			list = append(list, choice{subject: subject{k, len(v.arcs)}, moves: [2]float64{size * use, size * (1 - use)}})
		}
		for e, use := range m.use {
			stake[v.arcs[e].column] += v.weight * v.arcs[e].coef * use
			if len(m.paths) > 1 && leastShare < use && use < 1-leastShare {
				size := v.weight * (m.prices[e] + leastSize*v.upper[e])
				list = append(list, choice{subject: subject{k, e}, moves: [2]float64{size * use, size * (1 - use)}})
			}
		}
	}
	for c, value := range r.values {
		if part := value - math.Floor(value); r.integer[c] && !numeric.Integral(value) {
			list = append(list, choice{subject{noTraveller, c}, math.Floor(value), [2]float64{stake[c] * part, stake[c] * (1 - part)}})
		}
	}
	return list
}

// anyChoice is for a node whose LP points to none. It is empty if each traveller has one path, and each integer one value.
func (r *program) anyChoice() []choice {
	n, moves := r.node, [2]float64{1, 1}
	for k, v := range r.views {
		open := n.allowed.appendRange(nil, v.first, len(v.paths))
		for e := range len(v.arcs) + 1 {
			if len(open) > 1 && v.passes(open[0], e) != v.passes(open[1], e) {
				return []choice{{subject{k, e}, 0, moves}}
			}
		}
	}
	for c, integer := range r.integer {
		if integer && n.lower[c] < n.upper[c] {
			return []choice{{subject{noTraveller, c}, math.Floor((n.lower[c] + n.upper[c]) / 2), moves}}
		}
	}
	return nil
}

// passes reports whether a path has a stop. The last stop counts as the remainder's own, so that it too can be branched on.
func (t *traveller) passes(k int32, stop int) bool {
	return slices.Contains(t.paths[k].stops, int32(stop)) || stop == len(t.arcs) && t.isRemainder(k)
}

// divide returns one of the children of a choice.
func (p *Plan) divide(n *node, c choice, side int) *node {
	child, f := n.child(), p.statement.Form
	switch {
	case c.isColumn() && side == 0:
		child.upper[c.index], child.label = c.at, fmt.Sprintf("%s ≤ %.10g", f.Name(f.LeaderCols[c.index]), c.at)
		return child
	case c.isColumn():
		child.lower[c.index], child.label = c.at+1, fmt.Sprintf("%s ≥ %.10g", f.Name(f.LeaderCols[c.index]), c.at+1)
		return child
	}
	t := p.travellers[c.traveller]
	for k := range t.paths {
		if t.passes(int32(k), c.index) == (side == 0) {
			child.allowed.remove(t.first + k)
		}
	}
	child.label = [...]string{"a listed path", "a path that is not listed"}[side]
	if c.index < len(t.arcs) {
		child.label = [...]string{"without ", "with "}[side] + f.Name(t.arcs[c.index].col)
	}
	return child
}

// branch solves the children of the most promising choices, and returns the best pair.
func (w *worker) branch(n *node) (best [2]*node, err error) {
	room, bestScore, trials := w.run.Cutoff()-n.bound, math.Inf(-1), mostTrials
	if n.parent == 0 {
		trials = rootTrials
	}
	ranked := w.history.rank(n.choices, room)
	for trial, e := range ranked[:min(trials, len(ranked))] {
		if trial > 0 && e.trusted && e.score <= bestScore {
			continue
		}
		var children [2]*node
		var gains [2]float64
		for side := range children {
			children[side] = w.divide(n, e.choice, side)
			if err := w.evaluate(children[side]); err != nil {
				return best, err
			}
			gains[side] = min(children[side].bound-n.bound, room)
		}
		if numeric.Finite(room) {
			w.history.add(e.choice, gains)
		}
		if max(children[0].bound, children[1].bound) >= w.run.Cutoff() {
			return children, nil
		}
		if s := score(gains, room); trial == 0 || s > bestScore {
			best, bestScore = children, s
		}
	}
	return best, nil
}
