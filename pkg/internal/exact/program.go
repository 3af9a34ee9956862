package exact

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// ErrBudget ends a solve that has used up its [Budget].
var ErrBudget = errors.New("the program is too large for rational arithmetic")

// Budget is the work that may still be done, in operations on small fractions. A million take about a second.
type Budget int

// Row is Lower <= sum of Value[k] * x[Index[k]] <= Upper. A nil side is missing.
type Row struct {
	Index        []int
	Value        []*big.Rat
	Lower, Upper *big.Rat
	// Rounded says that some of its numbers carry rounding errors, which must not make a program infeasible.
	Rounded bool
	// roundedData says so of its own numbers, whatever the values of the columns that a program holds fixed.
	roundedData bool
}

// Activity is the row's sum at x.
func (r *Row) Activity(x []*big.Rat) *big.Rat {
	sum := zero
	for k, j := range r.Index {
		if x[j].Sign() != 0 {
			sum = addProduct(sum, r.Value[k], x[j])
		}
	}
	return sum
}

// Program is: minimise the sum of Cost subject to Rows, the bounds and integrality. A nil bound is missing.
type Program struct {
	Cost         Row
	Lower, Upper []*big.Rat
	Integer      []bool
	Rows         []Row
}

// Solution is like [milp.Solution].
type Solution struct {
	Status    milp.Status
	X         []*big.Rat
	Objective *big.Rat
	// Prices are the reduced costs and then the row duals of an optimal LP, Basis its basis, and Ray that of an unbounded one.
	Prices, Ray []*big.Rat
	Basis       []milp.BasisStatus
	// Widened says that rounded rows had to give way.
	Widened bool
}

// Row reads a row.
func (read Reading) Row(r milp.Row) Row {
	row := Row{Index: r.Index, Value: make([]*big.Rat, len(r.Value))}
	note := func(v *big.Rat, sure bool) *big.Rat {
		row.Rounded = row.Rounded || !sure
		return v
	}
	for k, v := range r.Value {
		row.Value[k] = note(read(v))
	}
	row.Lower, row.Upper = note(read.bound(r.Lower)), note(read.bound(r.Upper))
	row.roundedData = row.Rounded
	return row
}

// Program reads a program.
func (read Reading) Program(p *milp.Problem) *Program {
	n := len(p.Cost)
	q := &Program{Cost: read.Row(milp.SparseRow(p.Cost, 0, 0)), Integer: p.Integer, Lower: make([]*big.Rat, n), Upper: make([]*big.Rat, n)}
	rounded := make([]bool, n)
	for j := range n {
		var sureLower, sureUpper bool
		q.Lower[j], sureLower = read.bound(p.Lower[j])
		q.Upper[j], sureUpper = read.bound(p.Upper[j])
		rounded[j] = !sureLower || !sureUpper
	}
	for _, r := range p.Rows {
		row := read.Row(r)
		row.Rounded = row.Rounded || slices.ContainsFunc(r.Index, func(j int) bool { return rounded[j] })
		q.Rows = append(q.Rows, row)
	}
	return q
}

// SolveLP solves the relaxation, from a basis that is thought to be nearly optimal, or from none.
func (p *Program) SolveLP(ctx context.Context, budget *Budget, basis []milp.BasisStatus) (Solution, error) {
	return p.solve(ctx, budget, basis, (*tableau).solveLP)
}

// Solve solves the program with its integrality.
func (p *Program) Solve(ctx context.Context, budget *Budget) (Solution, error) {
	return p.solve(ctx, budget, nil, (*tableau).branchAndBound)
}

// widenings are the shares of the usual tolerance by which rounded rows give way, until the program is feasible.
var widenings = [...]float64{1e-9, 1e-7, 1e-5, 1e-3, 0.1, 0.5}

func (p *Program) solve(ctx context.Context, budget *Budget, basis []milp.BasisStatus, method func(*tableau) (Solution, error)) (Solution, error) {
	t, err := newTableau(ctx, p, budget)
	if err != nil {
		return Solution{}, err
	}
	if err := t.crash(basis); err != nil {
		return Solution{}, err
	}
	attempt := func(share float64) (Solution, error) {
		for i, r := range p.Rows {
			if r.Rounded && share > 0 {
				t.lower[t.n+i], t.upper[t.n+i] = r.widened(r.Lower, -share), r.widened(r.Upper, share)
			}
		}
		return method(t)
	}
	solution, err := attempt(0)
	if err != nil || solution.Status != milp.Infeasible || !slices.ContainsFunc(p.Rows, func(r Row) bool { return r.Rounded }) {
		return solution, err
	}
	// Most infeasible programs are so by far, which the widest rows show at once.
	solution, err = attempt(widenings[len(widenings)-1])
	if err != nil || solution.Status == milp.Infeasible {
		return solution, err
	}
	for _, share := range widenings {
		solution, err = attempt(share)
		if err != nil || solution.Status != milp.Infeasible {
			break
		}
	}
	solution.Widened = true
	return solution, err
}

func (r *Row) widened(side *big.Rat, share float64) *big.Rat {
	if side == nil {
		return nil
	}
	smallest, _ := numeric.Extremes(Floats(r.Value))
	if math.IsInf(smallest, 1) {
		smallest = 1
	}
	return add(side, new(big.Rat).SetFloat64(share*smallest*numeric.Slack(math.Abs(Float(side))/smallest)))
}
