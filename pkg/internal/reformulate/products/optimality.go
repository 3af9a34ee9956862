// Rule: a block without integer columns is replaced by its optimality conditions.
//
// Proof: once the leader has decided, the block is the LP min c(x)·y over rows and bounds. A feasible y is optimal just if
// there are multipliers u, of the right signs, with c(x) - A(x)'u = (price of the lower bound) - (price of the upper bound),
// and no price on what is not tight. Those u are exactly the optimal duals, so a dual that the leader uses is its row's
// multiplier in the model's units, and the search over all of them breaks ties the leader's way.
// A side that no optimal reply reaches has a zero price in every optimal dual, and needs none.

package products

import (
	"fmt"
	"math"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

func quoted(name string) string { return strconv.Quote(name) }

// system is the dual side of one block.
type system struct {
	*Block
	rows []pricedRow
	// cost and worth are by position in Cols. A column times its reduced cost equals its worth.
	cost, worth []Sum
	position    map[int]int
}

// pricedRow is a row whose multiplier is factor times a column. The multiplier times the row's sum equals its worth.
type pricedRow struct {
	col          int
	factor       float64
	coefficients map[int]Sum
	rest, worth  Sum
}

func (p *Program) addOptimality(b *Block, found Findings) *system {
	sys := &system{Block: b, position: make(map[int]int, len(b.Cols))}
	costs, _ := p.Coefficients(b.Cost)
	reduced := make([]Sum, len(b.Cols))
	for k, j := range b.Cols {
		sys.position[j], sys.cost = k, append(sys.cost, costs[j])
		reduced[k].add(costs[j], 1)
	}
	for _, i := range b.Rows {
		r := p.priceRow(b, i, found)
		for j, coef := range r.coefficients {
			reduced[sys.position[j]].addTimes(r.col, coef, -r.factor)
		}
		sys.rows = append(sys.rows, r)
	}
	for k, j := range b.Cols {
		sys.worth = append(sys.worth, p.priceColumn(j, reduced[k], found))
	}
	return sys
}

func (p *Program) priceRow(b *Block, i int, found Findings) pricedRow {
	row, lp, name := p.Rows[i], p.Problem, p.Form.Problem.Rows[i].Name
	r := pricedRow{factor: 1}
	r.coefficients, r.rest = p.Coefficients(row.Sum)
	if dual, used := p.duals[name]; used {
		r.col, r.factor = dual, b.Scale/p.Form.RowScale[i]
	} else {
		r.col = lp.AddColumn(0, math.Inf(-1), math.Inf(1), false)
		p.origin[r.col] = fmt.Sprintf("the dual of the row %q", name)
	}
	index := p.addRow(row, InRow)
	if row.Lower == row.Upper {
		r.worth.addTerm(r.col, r.factor*row.Lower)
		return r
	}
	lower := End{Index: index, IsRow: true, Value: lp.Rows[index].Lower}
	upper := End{Index: index, IsRow: true, Upper: true, Value: lp.Rows[index].Upper}
	found.narrow(i, true, &lp.Rows[index].Lower, &lp.Rows[index].Upper)
	pricesLower, pricesUpper := numeric.Finite(row.Lower) && found[Side{i, true, false}] != Unpriced, numeric.Finite(row.Upper) && found[Side{i, true, true}] != Unpriced
	switch {
	case pricesLower && pricesUpper:
		r.worth = p.priceEnds(Sum{}.plusTerm(r.col, r.factor), lower, upper, row.Lower, row.Upper)
	case pricesLower:
		p.Pairs = append(p.Pairs, Pair{lower, p.signed(r.col, r.factor)})
		r.worth.addTerm(r.col, r.factor*row.Lower)
	case pricesUpper:
		p.Pairs = append(p.Pairs, Pair{upper, p.signed(r.col, -r.factor)})
		r.worth.addTerm(r.col, r.factor*row.Upper)
	default:
		lp.Lower[r.col], lp.Upper[r.col] = 0, 0
	}
	return r
}

// narrow shrinks a range to the side that is always reached, if there is one.
func (found Findings) narrow(index int, isRow bool, lower, upper *float64) {
	switch Reached {
	case found[Side{index, isRow, false}]:
		*upper = *lower
	case found[Side{index, isRow, true}]:
		*lower = *upper
	}
}

func (s Sum) plusTerm(col int, coef float64) Sum {
	s.addTerm(col, coef)
	return s
}

// signed keeps a column to the sign of a number, and returns its end at zero.
func (p *Program) signed(col int, sign float64) End {
	if sign > 0 {
		p.Problem.Lower[col] = 0
	} else {
		p.Problem.Upper[col] = 0
	}
	return End{Index: col, Upper: sign < 0}
}

func (p *Program) priceColumn(j int, reduced Sum, found Findings) (worth Sum) {
	lower, upper := End{Index: j, Value: p.Form.Lower[j]}, End{Index: j, Upper: true, Value: p.Form.Upper[j]}
	found.narrow(j, false, &p.Problem.Lower[j], &p.Problem.Upper[j])
	pricesLower, pricesUpper := numeric.Finite(lower.Value) && found[Side{j, false, false}] != Unpriced, numeric.Finite(upper.Value) && found[Side{j, false, true}] != Unpriced
	switch {
	case pricesLower && pricesUpper:
		return p.priceEnds(reduced, lower, upper, lower.Value, upper.Value)
	case pricesLower:
		p.addPrice(lower, reduced)
		return reduced.times(lower.Value)
	case pricesUpper:
		p.addPrice(upper, reduced.times(-1))
		return reduced.times(upper.Value)
	}
	p.addRow(Row{Sum: reduced}, InRow)
	return worth
}

// priceEnds splits a net price among two ends, and returns its worth. The lower end's price is the slack of a row, which costs the simplex less than a column.
func (p *Program) priceEnds(net Sum, lower, upper End, least, greatest float64) (worth Sum) {
	onUpper := p.Problem.AddColumn(0, 0, math.Inf(1), false)
	p.Pairs = append(p.Pairs, Pair{upper, {Index: onUpper}})
	onLower := net.times(1).plusTerm(onUpper, 1)
	p.addPrice(lower, onLower)
	return onLower.times(least).plusTerm(onUpper, -greatest)
}

func (p *Program) addPrice(end End, price Sum) {
	row := p.addRow(Row{price, 0, math.Inf(1)}, InRow)
	p.Pairs = append(p.Pairs, Pair{end, {Index: row, IsRow: true, Value: p.Problem.Rows[row].Lower}})
}
