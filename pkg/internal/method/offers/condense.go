// Rule: a column without a cost that an equality row defines becomes that row's slack, and a side that no point reaches is dropped.
//
// Proof: adding a multiple of one row to another keeps the feasible set and every reduced cost, and the multipliers of the old rows
// are the same combination of the new ones'. Complementarity gives a zero price to whatever is never tight.
// In a power grid, this leaves one balance, and a row for each line that some dispatch can congest.

package offers

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// cancelled is the share of its parts below which a difference is rounding, and leastPivot the share of its row that a pivot needs.
	cancelled, leastPivot = 1e-11, 1e-6
)

// equation says that its terms plus a slack equal side.
type equation struct {
	// terms are by column, and mix by the round's rows, of which it is a combination.
	terms, mix []float64
	// leaderCost is that of its multiplier.
	side, leaderCost float64
	lower, upper     float64 // of the slack
	// defines is the column that the slack is, or -1.
	defines int
}

func (e *equation) subtract(factor float64, other *equation) {
	for _, pair := range [...][2][]float64{{e.terms, other.terms}, {e.mix, other.mix}} {
		for j, a := range pair[1] {
			if a != 0 {
				pair[0][j] = difference(pair[0][j], factor*a)
			}
		}
	}
	e.side, e.leaderCost = difference(e.side, factor*other.side), difference(e.leaderCost, factor*other.leaderCost)
}

func difference(a, b float64) float64 {
	if math.Abs(a-b) <= cancelled*math.Abs(b) {
		return 0
	}
	return a - b
}

// condensed is a round after the rule. Its variables are the columns of Problem, and then the rows.
type condensed struct {
	*round
	// Problem's cost is the part of the leader's that depends on quantities, less constant.
	*milp.Problem
	constant float64
	// kept are the columns of Problem, and limiting the equations of its rows.
	kept      []*column
	limiting  []*equation
	equations []*equation
}

func (r *round) condense(ctx context.Context, engine milp.Engine) (*condensed, error) {
	c, cost := &condensed{round: r, Problem: &milp.Problem{}}, &equation{mix: make([]float64, len(r.rows))}
	for _, col := range r.cols {
		if col.own {
			col.cost = 0
		}
		cost.terms = append(cost.terms, col.leaderCost+r.weight*col.cost)
	}
	for i, row := range r.rows {
		e := &equation{terms: make([]float64, len(r.cols)), mix: make([]float64, len(r.rows)), leaderCost: row.leaderCost, lower: -row.upper, upper: -row.lower, defines: -1}
		e.mix[i] = 1
		if row.lower == row.upper {
			e.side, e.lower, e.upper = row.lower, 0, 0
		}
		for k, j := range row.at {
			e.terms[j] = row.coefs[k]
		}
		c.equations = append(c.equations, e)
	}
	defined := make([]bool, len(r.cols))
	for _, free := range [...]bool{true, false} {
		for j, col := range r.cols {
			if !col.own && col.cost == 0 && free == (math.IsInf(col.lower, 0) && math.IsInf(col.upper, 0)) && ctx.Err() == nil {
				defined[j] = c.eliminate(j, cost)
			}
		}
	}
	for j := range r.cols {
		if col := &r.cols[j]; !defined[j] {
			c.kept = append(c.kept, col)
			c.AddColumn(cost.terms[j], col.lower, col.upper, false)
		}
	}
	c.constant = -cost.side
	for _, e := range c.equations {
		e.terms = keep(e.terms, defined)
		if numeric.Finite(e.lower) || numeric.Finite(e.upper) {
			c.limiting, c.Rows = append(c.limiting, e), append(c.Rows, milp.SparseRow(e.terms, e.side-e.upper, e.side-e.lower))
		}
	}
	return c, c.dropSlackSides(ctx, engine)
}

// keep removes the terms of the defined columns, and clears what is rounding beside the others.
func keep(terms []float64, defined []bool) (kept []float64) {
	_, largest := numeric.Extremes(terms)
	for j, a := range terms {
		if math.Abs(a) <= cancelled*largest {
			a = 0
		}
		if !defined[j] {
			kept = append(kept, a)
		}
	}
	return kept
}

// eliminate reports whether an equality could define the column.
func (c *condensed) eliminate(j int, cost *equation) bool {
	var pivot *equation
	share := leastPivot
	for _, e := range c.equations {
		if e.terms[j] == 0 || e.defines >= 0 || e.lower != e.upper {
			continue
		}
		if _, largest := numeric.Extremes(e.terms); math.Abs(e.terms[j]) > share*largest {
			pivot, share = e, math.Abs(e.terms[j])/largest
		}
	}
	if pivot == nil {
		return false
	}
	unit := &equation{terms: make([]float64, len(pivot.terms)), mix: make([]float64, len(pivot.mix))}
	unit.subtract(-1/pivot.terms[j], pivot)
	*pivot = *unit
	pivot.defines, pivot.lower, pivot.upper = j, c.cols[j].lower, c.cols[j].upper
	for _, e := range append(slices.Clip(c.equations), cost) {
		if e != pivot && e.terms[j] != 0 {
			e.subtract(e.terms[j], pivot)
		}
	}
	return true
}

func (c *condensed) dropSlackSides(ctx context.Context, engine milp.Engine) error {
	var sides []products.Side
	for i := range c.Rows {
		sides = append(sides, products.Side{Index: i, IsRow: true}, products.Side{Index: i, IsRow: true, Upper: true})
	}
	slack, err := products.Unreached(ctx, engine, c.Problem, sides)
	for _, side := range slack {
		if side.Upper {
			c.Rows[side.Index].Upper = math.Inf(1)
		} else {
			c.Rows[side.Index].Lower = math.Inf(-1)
		}
	}
	var free []int
	for i, row := range c.Rows {
		if math.IsInf(row.Lower, 0) && math.IsInf(row.Upper, 0) {
			free = append(free, i)
		}
	}
	c.Rows, c.limiting = numeric.Without(c.Rows, free), numeric.Without(c.limiting, free)
	return err
}

// ends returns the bounds of a variable.
func (c *condensed) ends(v int) (lower, upper float64) {
	if v < len(c.kept) {
		return c.Lower[v], c.Upper[v]
	}
	return c.Rows[v-len(c.kept)].Lower, c.Rows[v-len(c.kept)].Upper
}

// expand writes quantities and the rows' multipliers into a point of the form.
func (c *condensed) expand(point, quantities, multipliers []float64) {
	for j, col := range c.kept {
		point[col.index] = quantities[j]
	}
	for _, e := range c.equations {
		if e.defines >= 0 {
			col := &c.cols[e.defines]
			point[col.index] = min(max(numeric.Snap(e.side-numeric.Dot(e.terms, quantities)), col.lower), col.upper)
		}
	}
	for i, row := range c.rows {
		if row.dual < 0 {
			continue
		}
		sum := 0.0
		for k, e := range c.limiting {
			sum = difference(sum, -multipliers[k]*e.mix[i])
		}
		point[row.dual] = numeric.Snap(sum / row.factor)
	}
}
