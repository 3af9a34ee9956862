package exact

import (
	"context"
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// cellsPerOperation is how many empty cells of a tableau cost as much as one operation.
const cellsPerOperation = 32

// tableau writes each basic variable in the nonbasic ones. Variables 0..n-1 are the columns, the next
// ones the rows' sums, and the last is the cost, which stays basic in the last line.
type tableau struct {
	ctx     context.Context
	budget  *Budget
	program *Program

	n               int
	lines           [][]*big.Rat // by basic and nonbasic position; nil is zero
	basic, nonbasic []int
	start           []milp.BasisStatus
	lower, upper, x []*big.Rat
}

func newTableau(ctx context.Context, p *Program, budget *Budget) (*tableau, error) {
	n := len(p.Lower)
	t := &tableau{ctx: ctx, budget: budget, program: p, n: n, lower: slices.Clone(p.Lower), upper: slices.Clone(p.Upper)}
	*budget -= Budget(n * (len(p.Rows) + 1) / cellsPerOperation)
	if err := t.check(); err != nil {
		return nil, err
	}
	for j := range n {
		t.nonbasic, t.x = append(t.nonbasic, j), append(t.x, zero)
	}
	cost := p.Cost
	cost.Lower, cost.Upper = nil, nil
	for _, r := range append(slices.Clip(p.Rows), cost) {
		line := make([]*big.Rat, n)
		for k, j := range r.Index {
			line[j] = nonzero(r.Value[k])
		}
		t.lines, t.basic = append(t.lines, line), append(t.basic, len(t.x))
		t.lower, t.upper, t.x = append(t.lower, r.Lower), append(t.upper, r.Upper), append(t.x, zero)
	}
	return t, nil
}

func nonzero(v *big.Rat) *big.Rat {
	if v.Sign() == 0 {
		return nil
	}
	return v
}

func (t *tableau) check() error {
	if *t.budget < 0 {
		return ErrBudget
	}
	if t.ctx.Err() != nil {
		return context.Cause(t.ctx)
	}
	return nil
}

// charged charges for the operation that gave v. Reducing a fraction takes time quadratic in its length.
func (t *tableau) charged(v *big.Rat) *big.Rat {
	words := len(v.Num().Bits()) + len(v.Denom().Bits())
	*t.budget -= Budget((words + words*words/32) / 2)
	return v
}

func (t *tableau) costLine() []*big.Rat { return t.lines[len(t.lines)-1] }
func (t *tableau) cost() *big.Rat       { return t.x[len(t.x)-1] }

// move sets the nonbasic variable at position k, and the basic ones with it.
func (t *tableau) move(k int, to *big.Rat) {
	v := t.nonbasic[k]
	step := sub(to, t.x[v])
	if step.Sign() == 0 {
		return
	}
	t.x[v] = to
	for i, line := range t.lines {
		if line[k] != nil {
			t.x[t.basic[i]] = t.charged(addProduct(t.x[t.basic[i]], line[k], step))
		}
	}
}

// pivot exchanges the variables at basic position i and nonbasic position k.
func (t *tableau) pivot(i, k int) error {
	solved, reciprocal := t.lines[i], new(big.Rat).Inv(t.lines[i][k])
	factor := neg(reciprocal)
	var filled []int
	for c, a := range solved {
		if a != nil {
			solved[c], filled = t.charged(mul(a, factor)), append(filled, c)
		}
	}
	solved[k] = reciprocal
	for other, line := range t.lines {
		weight := line[k]
		if other == i || weight == nil {
			continue
		}
		line[k] = nil
		for _, c := range filled {
			line[c] = nonzero(t.charged(addProduct(line[c], weight, solved[c])))
		}
	}
	t.basic[i], t.nonbasic[k] = t.nonbasic[k], t.basic[i]
	*t.budget -= Budget((t.n + len(t.lines)) / cellsPerOperation)
	return t.check()
}

// crash takes on as much of a basis as is regular, and puts each nonbasic variable at a bound if it has one.
func (t *tableau) crash(basis []milp.BasisStatus) error {
	if len(basis) != len(t.x)-1 {
		basis = slices.Repeat([]milp.BasisStatus{milp.AtLower}, len(t.x)-1)
	}
	t.start = basis
	for j, status := range basis[:t.n] {
		for i := 0; status == milp.Basic && i < len(t.lines)-1; i++ {
			if t.basic[i] < t.n || basis[t.basic[i]] == milp.Basic || t.lines[i][j] == nil {
				continue
			}
			if err := t.pivot(i, j); err != nil {
				return err
			}
			break
		}
	}
	for k, v := range t.nonbasic {
		if t.upper[v] != nil && (basis[v] == milp.AtUpper || t.lower[v] == nil) {
			t.move(k, t.upper[v])
		} else if t.lower[v] != nil {
			t.move(k, t.lower[v])
		}
	}
	return t.check()
}

// limit is the bound that stops a variable from moving in a direction, or nil.
func (t *tableau) limit(v, direction int) *big.Rat {
	if direction > 0 {
		return t.upper[v]
	}
	return t.lower[v]
}

func (t *tableau) mayMove(v, direction int) bool {
	limit := t.limit(v, direction)
	return limit == nil || limit.Cmp(t.x[v]) == direction
}

// violation is the direction in which a variable must move to meet its bounds, or 0.
func (t *tableau) violation(v int) int {
	for _, direction := range [...]int{1, -1} {
		if limit := t.limit(v, -direction); limit != nil && limit.Cmp(t.x[v]) == direction {
			return direction
		}
	}
	return 0
}
