package spatial

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// mostSteps limits one local search, and stepNodes each of its MILPs.
	mostSteps, stepNodes = 12, 100
	// pricedAt is the distance from an end above which the local search leaves it.
	pricedAt = 1e-7
)

// improver is a local search among restrictions of the program in which every point is bilevel feasible: each pair has an
// end reached, each product a fixed factor, and each integer block a fixed decision and the cut of its optimal reply.
// If such a restriction is unbounded, so is the problem.
type improver struct {
	*search
	model  milp.Model
	effort method.Effort
	work   int
}

func (h *improver) close() {
	if h.model != nil {
		h.model.Close()
	}
}

// restriction is a copy of the program's bounds, the columns' and then the rows', with further rows.
type restriction struct {
	lower, upper []float64
	rows         []milp.Row
}

func (r *restriction) fixed(col int) bool { return r.lower[col] == r.upper[col] }

func (h *improver) fix(r *restriction, col int, value float64) {
	if h.program.Problem.Integer[col] {
		value = math.Round(value)
	}
	value = min(max(numeric.Snap(value), r.lower[col]), r.upper[col])
	r.lower[col], r.upper[col] = value, value
}

// improve starts from the decision in a point or, if the point meets the pairs, from the point itself.
func (h *improver) improve(x []float64, complementary bool) error {
	p := h.program
	base := restriction{lower: slices.Clone(p.Problem.Lower), upper: slices.Clone(p.Problem.Upper)}
	for _, row := range p.Problem.Rows {
		base.lower, base.upper = append(base.lower, row.Lower), append(base.upper, row.Upper)
	}
	if feasible, err := h.holdIntegerBlocks(&base, x); !feasible || err != nil {
		return method.IgnoreDoubt(err)
	}
	if !complementary || !h.rowsHold(x) {
		// With the decision fixed, the row of strong duality is exact and makes the reply optimal.
		r := base.clone()
		for _, q := range p.Products {
			for _, j := range [...]int{q.A, q.B} {
				if j < len(p.IsDecision) && p.IsDecision[j] {
					h.fix(&r, j, x[j])
				}
			}
		}
		answered, err := h.solve(r, true)
		if answered.X == nil || err != nil {
			return method.IgnoreDoubt(err)
		}
		x = answered.X
	}
	return method.IgnoreDoubt(h.descend(base, x))
}

func (r *restriction) clone() restriction {
	return restriction{slices.Clone(r.lower), slices.Clone(r.upper), slices.Clone(r.rows)}
}

func (h *improver) holdIntegerBlocks(r *restriction, x []float64) (feasible bool, err error) {
	for _, b := range h.integerBlocks {
		for _, j := range slices.Concat(b.inRows, b.inCost) {
			h.fix(r, j, x[j])
		}
		answer, work, err := h.ask(b, r.lower)
		h.work += work
		if answer == nil || answer.isRay || err != nil {
			return false, err
		}
		r.rows = append(r.rows, answer.cut)
	}
	return true, nil
}

// descend keeps in turn the reply, and moves the decisions and prices; and the prices, and moves the reply.
func (h *improver) descend(base restriction, x []float64) error {
	var best []float64
	cost, idle := math.Inf(1), 0
	for step := 0; step < mostSteps && idle < 2; step++ {
		solution, err := h.solve(h.around(base, x, step%2), false)
		if err != nil {
			return err
		}
		if solution.Status == milp.Unbounded {
			return h.claimUnbounded(solution.X)
		}
		idle++
		if solution.X != nil && solution.Objective < numeric.Cutoff(cost, 0) {
			x, best, cost, idle = solution.X, solution.X, solution.Objective, 1
			if step == 0 {
				idle = 0
			}
		}
	}
	if cost >= h.run.Cutoff() {
		return nil
	}
	improved, err := h.run.Try(best)
	if improved {
		h.effort.Hit()
		h.run.Count("local search", 1)
	}
	return err
}

func (h *improver) claimUnbounded(x []float64) error {
	if _, err := h.run.Try(x); err != nil || h.run.Form.CostAt(x) < h.run.Cutoff() {
		return err
	}
	return method.ErrUnbounded
}

// around is a restriction that holds a point. It keeps reached the given end of a pair, where there is a choice.
func (h *improver) around(base restriction, x []float64, end int) restriction {
	p, r := h.program, base.clone()
	for _, pair := range p.Pairs {
		kept := pair[end]
		if distance := p.Distance(kept, x); distance > pricedAt*(1+math.Abs(kept.Value)) && distance > p.Distance(pair[1-end], x) {
			kept = pair[1-end]
		}
		c := h.change(kept)
		r.lower[c.Index], r.upper[c.Index] = max(r.lower[c.Index], c.Lower), min(r.upper[c.Index], c.Upper)
	}
	for _, q := range p.Products {
		if q.Use == products.Implied || r.fixed(q.A) || r.fixed(q.B) {
			continue
		}
		j := q.A
		if isDecision := j < len(p.IsDecision) && p.IsDecision[j]; isDecision != (end == 1) {
			j = q.B
		}
		h.fix(&r, j, x[j])
	}
	return r
}

// solve makes exact each product with a fixed factor, the implied ones only if asked to. The caller owns the point.
func (h *improver) solve(r restriction, implied bool) (solution milp.Solution, err error) {
	p := h.program.Problem
	if h.model == nil {
		h.model, err = h.run.Engine.Load(p)
	}
	if err != nil {
		return solution, err
	}
	for _, q := range h.program.Products {
		if q.Use == products.Implied && !implied || !r.fixed(q.A) && !r.fixed(q.B) {
			continue
		}
		if !r.fixed(q.A) {
			q.A, q.B = q.B, q.A
		}
		row := products.Facet{Product: q, P: r.lower[q.A], Sign: 1}.Row()
		row.Upper = row.Lower
		r.rows = append(r.rows, row)
	}
	n, added := len(p.Cost), make([]int, len(r.rows))
	for v, lower := range r.lower {
		if v < n {
			h.model.SetBounds(v, lower, r.upper[v])
		} else {
			h.model.SetRowBounds(v-n, lower, r.upper[v])
		}
	}
	for k := range added {
		added[k] = len(p.Rows) + k
	}
	h.model.AddRows(r.rows...)
	solution, err = h.model.Solve(h.run.Context(), milp.Limits{Nodes: stepNodes})
	solution.X = slices.Clone(solution.X)
	h.model.DeleteRows(added...)
	h.work += method.Work(solution)
	return solution, err
}
