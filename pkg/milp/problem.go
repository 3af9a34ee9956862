package milp

import (
	"fmt"
	"math"
	"slices"
)

// Row is the constraint Lower <= sum of Value[k] * x[Index[k]] <= Upper. No index may repeat.
// Engines keep a row's slices, so they must not change once it is loaded or added.
type Row struct {
	Index        []int
	Value        []float64
	Lower, Upper float64
}

// SparseRow makes a row of the nonzeros among dense coefficients.
func SparseRow(coefs []float64, lower, upper float64) Row {
	nonzeros := 0
	for _, a := range coefs {
		if a != 0 {
			nonzeros++
		}
	}
	r := Row{Index: make([]int, 0, nonzeros), Value: make([]float64, 0, nonzeros), Lower: lower, Upper: upper}
	for j, a := range coefs {
		if a != 0 {
			r.Append(j, a)
		}
	}
	return r
}

// Append adds a term for a column that the row does not hold yet.
func (r *Row) Append(col int, coef float64) {
	r.Index = append(r.Index, col)
	r.Value = append(r.Value, coef)
}

// Activity is the row's sum at x.
func (r *Row) Activity(x []float64) float64 {
	sum := 0.0
	for k, j := range r.Index {
		sum += r.Value[k] * x[j]
	}
	return sum
}

// Violation is how far the row's sum at x lies outside its bounds, and the
// total size of its terms, which says how much of that may be rounding.
func (r *Row) Violation(x []float64) (excess, magnitude float64) {
	sum := 0.0
	for k, j := range r.Index {
		term := r.Value[k] * x[j]
		sum += term
		magnitude += math.Abs(term)
	}
	return max(r.Lower-sum, sum-r.Upper, 0), magnitude
}

// Range is the least and the greatest sum of the row over a box.
func (r *Row) Range(lower, upper []float64) (least, greatest float64) {
	for k, j := range r.Index {
		if a := r.Value[k]; a > 0 {
			least += a * lower[j]
			greatest += a * upper[j]
		} else if a < 0 {
			least += a * upper[j]
			greatest += a * lower[j]
		}
	}
	return least, greatest
}

// Problem is: minimise Cost·x subject to Rows, Lower <= x <= Upper and integrality.
// The four column slices have equal length. Missing bounds are infinite.
type Problem struct {
	Cost, Lower, Upper []float64
	Integer            []bool
	Rows               []Row
}

// AddColumn appends a column and returns its index.
func (p *Problem) AddColumn(cost, lower, upper float64, integer bool) int {
	p.Cost = append(p.Cost, cost)
	p.Lower = append(p.Lower, lower)
	p.Upper = append(p.Upper, upper)
	p.Integer = append(p.Integer, integer)
	return len(p.Cost) - 1
}

// Clone returns a copy whose columns, list of rows and row bounds can be
// changed freely. The rows' terms are shared.
func (p *Problem) Clone() *Problem {
	q := &Problem{slices.Clone(p.Cost), slices.Clone(p.Lower), slices.Clone(p.Upper), slices.Clone(p.Integer), slices.Clone(p.Rows)}
	for i := range q.Rows {
		r := &q.Rows[i]
		r.Index, r.Value = slices.Clip(r.Index), slices.Clip(r.Value) // so that Append copies
	}
	return q
}

// RecessionCone returns the LP over the directions in which a feasible point can
// move for ever: every finite bound becomes zero.
func (p *Problem) RecessionCone() *Problem {
	cone := p.Clone()
	clear(cone.Integer)
	flatten := func(bound *float64) {
		if !math.IsInf(*bound, 0) {
			*bound = 0
		}
	}
	for j := range cone.Cost {
		flatten(&cone.Lower[j])
		flatten(&cone.Upper[j])
	}
	for i := range cone.Rows {
		flatten(&cone.Rows[i].Lower)
		flatten(&cone.Rows[i].Upper)
	}
	return cone
}

// Validate reports a program that no engine can load.
func (p *Problem) Validate() error {
	n := len(p.Cost)
	if len(p.Lower) != n || len(p.Upper) != n || len(p.Integer) != n {
		return fmt.Errorf("milp: %d costs, but %d lower bounds, %d upper bounds and %d integrality marks", n, len(p.Lower), len(p.Upper), len(p.Integer))
	}
	for j, c := range p.Cost {
		if c-c != 0 || math.IsNaN(p.Lower[j]) || math.IsNaN(p.Upper[j]) {
			return fmt.Errorf("milp: column %d has cost %v and bounds [%v, %v]", j, c, p.Lower[j], p.Upper[j])
		}
	}
	for i, r := range p.Rows {
		if len(r.Index) != len(r.Value) || math.IsNaN(r.Lower) || math.IsNaN(r.Upper) {
			return fmt.Errorf("milp: row %d has %d indices, %d values and bounds [%v, %v]", i, len(r.Index), len(r.Value), r.Lower, r.Upper)
		}
		for k, j := range r.Index {
			if a := r.Value[k]; j < 0 || j >= n || a-a != 0 {
				return fmt.Errorf("milp: row %d has coefficient %v for column %d of %d", i, a, j, n)
			}
		}
	}
	return nil
}
