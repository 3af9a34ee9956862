package products

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// Program is a problem with one level. Its points that meet all Products and Pairs, and in which each integer block has an
// optimal reply, start with the bilevel feasible points of the form, at the same cost.
type Program struct {
	*Statement
	// Problem starts with the form's columns. It lacks the envelopes of Products, which depend on the bounds.
	Problem  *milp.Problem
	Products []Product
	Pairs    []Pair
	// Cancelled counts the products that strong duality removed.
	Cancelled int

	// one is a column that is fixed at 1, for the constant of the cost.
	one     int
	lifted  map[[2]int]int // the position in Products of two factors
	duals   map[string]int // the column of a row's dual, by its name
	systems []*system
	// origin is, for a column of ours that can be a factor, the form's column or row that it comes from.
	origin map[int]string
}

// End is a bound of a column or a row.
type End struct {
	Index        int
	IsRow, Upper bool
	Value        float64
}

// Pair is a complementarity condition: at least one of its ends is reached. The first is the primal one.
type Pair [2]End

// Distance is how far a point lies inside an end.
func (p *Program) Distance(e End, x []float64) float64 {
	var value float64
	if e.IsRow {
		value = p.Problem.Rows[e.Index].Activity(x)
	} else {
		value = x[e.Index]
	}
	if e.Upper {
		return e.Value - value
	}
	return value - e.Value
}

// Lift states a problem as a program. The findings may be nil.
func Lift(s *Statement, found Findings) *Program {
	f := s.Form
	p := &Program{Statement: s, lifted: map[[2]int]int{}, origin: map[int]string{}, duals: map[string]int{},
		Problem: &milp.Problem{Cost: make([]float64, len(f.Lower)), Lower: slices.Clone(f.Lower), Upper: slices.Clone(f.Upper), Integer: slices.Clone(f.Integer)}}
	for _, d := range f.Problem.Duals {
		p.duals[d.Row] = int(d.Var)
	}
	p.one = p.Problem.AddColumn(0, 1, 1, false)
	for k := range s.Blocks {
		b := &s.Blocks[k]
		if !b.Integer {
			p.systems = append(p.systems, p.addOptimality(b, found))
			continue
		}
		for _, i := range b.Rows {
			p.addRow(s.Rows[i], InRow)
		}
		p.lift(b.Cost, InRow)
	}
	for _, i := range s.LeaderRows {
		r := s.Rows[i]
		r.Sum = p.cancel(r.Sum)
		if math.IsInf(r.Lower, -1) {
			r.Sum = p.completeSquares(r.Sum, 1)
		} else if math.IsInf(r.Upper, 1) {
			r.Sum = p.completeSquares(r.Sum, -1)
		}
		p.addRow(r, InRow)
	}
	cost := p.completeSquares(p.cancel(s.Cost), 1)
	linear := p.lift(cost, InCost)
	for k, j := range linear.Index {
		p.Problem.Cost[j] = linear.Value[k]
	}
	p.Problem.Cost[p.one] = cost.Constant
	for _, sys := range p.systems {
		if !s.isConstant(sys.Block) { // there the findings say as much, and the row would leave the LP no interior
			p.addStrongDuality(sys)
		}
	}
	return p
}

// addColumn adds one whose bounds follow from others, and leaves out those that are too large to help.
func (p *Program) addColumn(lower, upper float64) int {
	if math.Abs(lower) > LargestBound {
		lower = math.Inf(-1)
	}
	if math.Abs(upper) > LargestBound {
		upper = math.Inf(1)
	}
	return p.Problem.AddColumn(0, lower, upper, false)
}

// lift writes a sum, but for its constant, with a column for each product.
func (p *Program) lift(sum Sum, use Use) (row milp.Row) {
	sum = sum.combined()
	for _, t := range sum.Terms {
		row.Append(int(t.Var), t.Coef)
	}
	for _, q := range sum.Products {
		factors := [2]int{int(q.A), int(q.B)} //bilevel:position
		k, known := p.lifted[factors]
		if !known {
			k, p.lifted[factors] = len(p.Products), len(p.Products)
			product := Product{A: factors[0], B: factors[1]}
			least, greatest := product.Range(p.Problem.Lower, p.Problem.Upper)
			product.Col = p.addColumn(least, greatest)
			p.Products = append(p.Products, product)
		}
		if use > p.Products[k].Use {
			p.Products[k].Use = use
		}
		row.Append(p.Products[k].Col, q.Coef)
	}
	return row
}

// Linear writes a row with the columns of its products, which the program must have already. It is safe for concurrent use.
func (p *Program) Linear(r Row) milp.Row { return p.liftRow(r, Implied) }

func (p *Program) liftRow(r Row, use Use) milp.Row {
	row := p.lift(r.Sum, use)
	row.Lower, row.Upper = r.Lower-r.Constant, r.Upper-r.Constant
	return row
}

func (p *Program) addRow(r Row, use Use) int {
	row := p.liftRow(r, use)
	p.Problem.Rows = append(p.Problem.Rows, row)
	return len(p.Problem.Rows) - 1
}

// Describe names a factor for the user.
func (p *Program) Describe(col int) string {
	if col < len(p.Form.Lower) {
		return quoted(p.Form.Name(col))
	}
	return p.origin[col]
}
