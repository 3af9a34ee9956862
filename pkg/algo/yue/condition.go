package yue

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// marginShortfall is the share of the margin that a violation may lack through rounding.
const marginShortfall = 0.01

// A decision narrows a node's relaxation to one of its children.
type decision = func(*relaxation)

// separate finds a condition of the master that a node's point breaks, and returns the node's children.
func (m *master) separate(r *relaxation, point []float64) (children []decision, violated bool, err error) {
	if r.tightening != nil {
		_, magnitude := m.followerCost.Violation(point)
		children, violated, err = m.complementarity(r, nil, point, numeric.Slack(magnitude))
		if violated {
			m.run.Count("tightenings", 1)
		}
		if violated || err != nil {
			return children, violated, err
		}
	}
	for _, b := range m.blocks {
		completion, holds, err := m.check(b, point)
		if err != nil {
			return nil, false, err
		}
		if holds {
			continue
		}
		system, decided := r.placed[b]
		if !decided {
			return m.implication(b, completion), true, nil
		}
		if system == nil {
			continue
		}
		if system.program == b.value && completion != nil {
			children = m.alongRay(r, b, point, completion)
		}
		if children != nil {
			return children, true, nil
		}
		children, violated, err = m.complementarity(r, b, point, 0)
		if violated || err != nil {
			return children, violated, err
		}
	}
	return nil, false, nil
}

// complementarity branches on a KKT system: in child k, the k-th side of a cover is the first with a multiplier.
func (m *master) complementarity(r *relaxation, b *block, point []float64, tolerance float64) (children []decision, violated bool, err error) {
	sides, violated, err := r.system(b).cover(m.run.Context(), m.run.Engine, point, tolerance)
	for k, s := range sides {
		children = append(children, func(r *relaxation) {
			system := r.system(b)
			system.released = append(system.released, sides[:k]...)
			system.makeTight(r.Problem, s)
		})
	}
	return children, violated, err
}

// check evaluates a block's projection condition at a point, by solving the block's programs there.
// If the pattern can be completed, it also returns the point with the best completion in place of its reply.
func (m *master) check(b *block, point []float64) (completion []float64, holds bool, err error) {
	f, ctx := m.run.Form, m.run.Context()
	fits := true
	for k := range b.direct {
		row := &b.direct[k]
		lower, upper := row.FeasibleRange(b.lightest)
		activity := row.Part.Activity(point)
		excess := max(lower-activity, activity-upper)
		if excess >= (1-marginShortfall)*m.rowMargin(row, m.margin) {
			return nil, true, nil
		}
		fits = fits && excess <= numeric.Rounding*(1+math.Abs(activity))
	}
	completion = slices.Clone(point[:len(f.Cost)])
	for _, j := range f.FollowerCols {
		completion[j] = b.reply[j]
	}
	if b.value != nil {
		best, err := b.value.solveAt(ctx, m.run.Engine, point)
		if err != nil {
			return nil, false, err
		}
		if best.Status != milp.Optimal {
			if m.lattice || b.violation == nil {
				return nil, fits || m.lattice, nil
			}
			least, err := b.violation.solveAt(ctx, m.run.Engine, point)
			return nil, least.Objective >= (1-marginShortfall)*m.margin, err
		}
		for c, j := range b.cols {
			completion[j] = best.X[c]
		}
	}
	return completion, fits && f.FollowerAccepts(point, f.FollowerCostAt(completion)), nil
}

// rowMargin is the least violation that counts in a row's tender. An integral tender needs no epsilon.
func (m *master) rowMargin(row *linking.Row, margin float64) float64 {
	if row.Integral {
		return 1
	}
	return margin * violationUnit(m.run.Form, row.Index)
}

// implication branches on (82). In the first children one row rules the pattern out, in the
// next its rows do so together, and in the last z is in the projection.
//
// With integer linking variables the first children are those where a row rules out the completion just
// found. They leave the block undecided, and together with the last they lose no point, so epsilon plays no part.
func (m *master) implication(b *block, completion []float64) (children []decision) {
	if _, integer := m.run.Form.IntegerFollower(); !integer {
		// There is one pattern, and the master's own point completes it.
		return []decision{func(r *relaxation) { r.placeInside(b, m.run.Form.FollowerCost) }}
	}
	rows, reply := b.direct, b.lightest
	if m.lattice {
		rows, reply = m.rows, completion
	}
	lower, upper := make([]float64, len(rows)), make([]float64, len(rows))
	// passing keeps the first n rows from ruling the pattern out: by any amount, or by the margin.
	passing := func(r *relaxation, n int, margin float64) {
		for k := range n {
			room := 0.0
			if !rows[k].Integral {
				room = m.rowMargin(&rows[k], margin)
			}
			r.limit(rows[k].Between(lower[k]-room, upper[k]+room))
		}
	}
	for k := range rows {
		row := &rows[k]
		lower[k], upper[k] = row.FeasibleRange(reply)
		before := len(children)
		if upper[k] < row.Part.Upper {
			children = append(children, func(r *relaxation) {
				passing(r, k, r.margin)
				r.exceed(row, upper[k], 1, m.rowMargin(row, 1))
				m.markOutside(r, b)
			})
		}
		if lower[k] > row.Part.Lower {
			children = append(children, func(r *relaxation) {
				passing(r, k, r.margin)
				r.exceed(row, lower[k], -1, m.rowMargin(row, 1))
				m.markOutside(r, b)
			})
		}
		m.lostStrips = m.lostStrips || !row.Integral && len(children) > before
	}
	if b.violation != nil && !m.lattice {
		m.lostStrips = true
		children = append(children, func(r *relaxation) {
			passing(r, len(rows), r.margin)
			r.placeOutside(b)
		})
	}
	return append(children, func(r *relaxation) {
		passing(r, len(rows), 0)
		r.placeInside(b, m.run.Form.FollowerCost)
	})
}

// markOutside records that a row has ruled the pattern out, so that rounding cannot reopen the question.
func (m *master) markOutside(r *relaxation, b *block) {
	if !m.lattice || b.value == nil {
		r.placed[b] = nil
	}
}
