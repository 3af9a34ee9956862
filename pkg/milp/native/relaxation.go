package native

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

// relaxation presents the scaled simplex in the user's units.
type relaxation struct {
	simplex
	values, prices []float64
	saved          snapshot
}

// snapshot is the factorised state behind the latest call of Basis. Strong branching and
// sibling nodes come straight back to it, and copying is far cheaper than factorising.
type snapshot struct {
	kernel
	valid  bool
	status []milp.BasisStatus
	d      []float64
}

func (r *relaxation) load(p *milp.Problem) {
	r.n, r.tolerances = len(p.Cost), usual
	for _, scale := range columnScales(p) {
		r.addVariable(scale, milp.AtLower)
	}
}

func (r *relaxation) addVariable(unit float64, status milp.BasisStatus) {
	r.unit, r.status, r.position = append(r.unit, unit), append(r.status, status), append(r.position, 0)
	for _, list := range r.perVariable() {
		*list = append(*list, 0)
	}
}

func (r *relaxation) perVariable() [7]*[]float64 {
	return [...]*[]float64{&r.lower, &r.upper, &r.x, &r.d, &r.shift, &r.direction, &r.allowance}
}

func (r *relaxation) SetBounds(v int, lower, upper float64) {
	r.lower[v], r.upper[v] = lower/r.unit[v], upper/r.unit[v]
}

func (r *relaxation) SetRowBounds(row int, lower, upper float64) { r.SetBounds(r.n+row, lower, upper) }

func (r *relaxation) SetCost(cost []float64) {
	var sizes spread
	for j := range r.cost {
		sizes.include(cost[j] * r.unit[j])
	}
	scale := min(sizes.centre(), 1e5*inversePower(sizes.largest))
	scale = 1 / inversePower(scale)
	for j := range r.cost {
		r.cost[j] = cost[j] * r.unit[j] * scale
	}
	r.costUnit, r.priced, r.saved.valid = 1/scale, false, false
}

func (r *relaxation) AddRows(rows ...milp.Row) {
	for _, row := range rows {
		scale := inversePower(rowSpread(row, r.unit).largest)
		r.addRow(row, scale, r.unit)
		r.addVariable(1/scale, milp.Basic)
		r.SetBounds(len(r.x)-1, row.Lower, row.Upper)
		r.saved.valid = false
	}
}

func (r *relaxation) DeleteRows(rows ...int) {
	if len(rows) == 0 {
		return
	}
	for _, i := range rows {
		r.factored = r.factored && r.status[r.n+i] == milp.Basic
	}
	r.deleteRows(rows)
	r.unit, r.status, r.position = without(r.unit, r.n, rows), without(r.status, r.n, rows), without(r.position, r.n, rows)
	for _, list := range r.perVariable() {
		*list = without(*list, r.n, rows)
	}
	if r.factored {
		for t, i := range r.tight {
			before, _ := slices.BinarySearch(rows, i)
			r.tight[t] -= before
		}
	}
	r.saved.valid = false
}

// solution is the end of a run of the simplex method, in the user's units.
func (r *relaxation) solution(result outcome, err error) milp.Solution {
	solution := milp.Solution{Bound: math.Inf(-1), Iterations: r.iterations}
	switch result {
	case stopped:
		if err == nil {
			solution.Bound = r.provedBound() * r.costUnit
		}
		return solution
	case crossed, infeasible, cutOff:
		solution.Status, solution.Bound = milp.Infeasible, math.Inf(1)
		return solution
	}
	solution.X, solution.Objective = sized(&r.values, r.n), simd.Dot(r.cost, r.x)*r.costUnit
	for j, unit := range r.unit[:r.n] {
		solution.X[j] = r.x[j] * unit
	}
	if result == unbounded {
		for j := range r.ray {
			r.ray[j] *= r.unit[j]
		}
		solution.Status, solution.Ray = milp.Unbounded, r.ray
		return solution
	}
	prices := sized(&r.prices, len(r.d))
	for j, unit := range r.unit[:r.n] {
		prices[j] = r.d[j] * r.costUnit
		if unit != 1 {
			prices[j] /= unit
		}
	}
	clear(prices[r.n:])
	for t, i := range r.tight {
		prices[r.basic[t]], prices[r.n+i] = 0, r.d[r.n+i]*r.costUnit/r.unit[r.n+i]
	}
	solution.Status, solution.Bound = milp.Optimal, solution.Objective
	solution.ReducedCost, solution.RowDual = prices[:r.n:r.n], prices[r.n:]
	return solution
}

// rowDuals are the multipliers of the rows at the present basis, optimal or not.
func (r *relaxation) rowDuals() []float64 {
	duals := sized(&r.prices, len(r.rows))
	for i := range duals {
		duals[i] = (r.d[r.n+i] - r.shift[r.n+i]) * r.costUnit / r.unit[r.n+i]
	}
	return duals
}

// farkas is the multipliers of the rows in the tableau row that no pivot could mend.
func (r *relaxation) farkas() []float64 {
	multipliers := sized(&r.prices, len(r.rows))
	clear(multipliers)
	sign := math.Copysign(1, r.lower[r.stuck]-r.x[r.stuck])
	for t, i := range r.tight {
		multipliers[i] = -sign * r.rho[t] / r.unit[r.n+i]
	}
	if r.stuck >= r.n {
		multipliers[r.stuck-r.n] = sign / r.unit[r.stuck]
	}
	return multipliers
}

func (r *relaxation) Basis(dst []milp.BasisStatus) []milp.BasisStatus {
	r.saved.valid = r.factored && r.priced && !r.shifted
	if r.saved.valid {
		r.saved.copyFrom(&r.kernel)
		r.saved.status, r.saved.d = append(r.saved.status[:0], r.status...), append(r.saved.d[:0], r.d...)
	}
	return append(dst, r.status...)
}

func (r *relaxation) SetBasis(basis []milp.BasisStatus) {
	if len(basis) != len(r.status) || slices.Equal(basis, r.status) {
		return
	}
	copy(r.status, basis)
	r.factored = r.saved.valid && slices.Equal(basis, r.saved.status)
	if r.factored {
		r.copyFrom(&r.saved.kernel)
		r.indexKernel()
		copy(r.d, r.saved.d)
		clear(r.shift)
		r.priced, r.shifted = true, false
	}
}

func (r *relaxation) TableauRow(form milp.Row, dst []float64) error {
	if !r.factored {
		return errors.New("native: a tableau row needs a solved LP")
	}
	alpha := sized(&r.alpha, len(r.x))
	clear(alpha[:r.n])
	r.terms.reset()
	size := negligible
	for k, j := range form.Index {
		alpha[j] = form.Value[k] * r.unit[j]
		if r.status[j] == milp.Basic {
			r.terms.add(r.position[j], alpha[j])
			size = max(size, math.Abs(alpha[j]))
		}
	}
	scale := inversePower(size)
	if len(r.terms.index) == 0 {
		scale = 1
	}
	for _, j := range form.Index {
		alpha[j] *= scale
	}
	for k := range r.terms.value {
		r.terms.value[k] *= scale
	}
	r.leftSolve(&r.rho, &r.terms)
	if _, accurate := r.eliminateBasics(); !accurate {
		return errUnstable
	}
	dst, unscale := dst[:len(r.x)], 1/scale
	for j, unit := range r.unit[:r.n] {
		dst[j] = alpha[j] * unscale
		if unit != 1 {
			dst[j] /= unit
		}
	}
	clear(dst[r.n:])
	for t, i := range r.tight {
		dst[r.basic[t]], dst[r.n+i] = 0, r.rho[t]*unscale/r.unit[r.n+i]
	}
	return nil
}
