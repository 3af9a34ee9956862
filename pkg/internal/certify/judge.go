package certify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// SmallCells is the rows times columns up to which an exact solve takes about a millisecond.
const SmallCells = 500

// The rational arithmetic that one model may spend in all.
const (
	// sharpeningBudget is for answers that are sound, and only in small programs.
	sharpeningBudget = 100_000
	// rescueBudget is for answers that are not.
	rescueBudget = 2_000_000
)

// noiseShares are the sizes, against the largest, below which multipliers are taken for noise and dropped, in turn.
// Any multipliers make a valid certificate, so this guess is safe.
var noiseShares = [...]float64{1e-15, 1e-12}

var errUncertified = fmt.Errorf("%w: the answer to an LP fails its check in the model's own units", milp.ErrDoubtful)

// Answer is what an engine makes of an LP. Its RowDual are the multipliers that prove it: for a stopped
// solve the present ones, and for an infeasible one either a Farkas certificate or duals whose bound reaches the cutoff.
type Answer struct {
	milp.Solution
	CutOff bool
}

// Based is the part of a model that tells and takes a basis.
type Based interface {
	Basis(dst []milp.BasisStatus) []milp.BasisStatus
	SetBasis(basis []milp.BasisStatus)
}

// Judge vouches for the answers of one model. Its zero value is ready for use.
type Judge struct {
	// Overruled says that the last solution is not the one at the engine's own basis, so its tableau is of no use.
	Overruled bool

	certificate
	sharpening, rescuing exact.Budget // spent
	weights              []float64
}

// Settle returns the first of an engine's attempts at p that is good enough, or else solves p exactly from the engine's basis.
// It leaves it to the caller to compare an optimum with the cutoff.
func (j *Judge) Settle(ctx context.Context, p *milp.Problem, cutoff float64, engine Based, attempts int, attempt func(k int) (Answer, error)) (milp.Solution, error) {
	j.p, j.Overruled = p, false
	if crossed(p) {
		return milp.Solution{Status: milp.Infeasible, Bound: math.Inf(1)}, nil
	}
	sharpens := len(p.Rows)*len(p.Cost) <= SmallCells && j.sharpening < sharpeningBudget
	kept, keptGrade, keptIsLast := milp.Solution{}, failed, false
	iterations, doubt := 0, errUncertified
	for k := range attempts {
		answer, err := attempt(k)
		iterations, keptIsLast = iterations+answer.Iterations, false
		if errors.Is(err, milp.ErrDoubtful) {
			doubt = err
			continue
		}
		if err != nil {
			return answer.Solution, err
		}
		g := j.grade(&answer, cutoff)
		answer.Iterations = iterations
		if g == sharp || g == sound && !sharpens {
			return answer.Solution, nil
		}
		if g > keptGrade {
			kept, keptGrade, keptIsLast = cloned(answer.Solution), g, true
		}
		if g == sound {
			break
		}
	}
	spent, limit := &j.rescuing, exact.Budget(rescueBudget)
	if keptGrade == sound {
		spent, limit = &j.sharpening, sharpeningBudget
	}
	left := limit - *spent
	basis := engine.Basis(nil)
	solution, err := solveExactly(ctx, p, engine, basis, &left)
	*spent, j.Overruled = limit-left, !slices.Equal(basis, engine.Basis(nil))
	switch {
	case !errors.Is(err, exact.ErrBudget):
		solution.Iterations = iterations
		return solution, err
	case keptGrade > failed:
		j.Overruled = !keptIsLast
		return kept, nil
	}
	return milp.Solution{Bound: math.Inf(-1)}, doubt
}

func cloned(s milp.Solution) milp.Solution {
	s.X, s.RowDual, s.ReducedCost, s.Ray = slices.Clone(s.X), slices.Clone(s.RowDual), slices.Clone(s.ReducedCost), slices.Clone(s.Ray)
	return s
}

// grade checks an answer, and writes into it what its certificate proves.
func (j *Judge) grade(a *Answer, cutoff float64) grade {
	multipliers := a.RowDual
	if a.Status != milp.Optimal {
		a.RowDual = nil
	}
	switch a.Status {
	case milp.Stopped:
		j.price(j.p.Cost, multipliers)
		a.Bound = j.safeBound(multipliers, standards[sharp])
		return sharp
	case milp.Infeasible:
		if !a.CutOff {
			return j.denoised(multipliers, j.infeasibility)
		}
		j.price(j.p.Cost, multipliers)
		return best(func(s standard) bool { return j.safeBound(multipliers, s) >= cutoff })
	case milp.Unbounded:
		return min(feasibility(j.p, a.X), unboundedness(j.p, a.Ray))
	}
	g := feasibility(j.p, a.X)
	g = min(g, j.denoised(multipliers, func(y []float64) grade { return j.optimality(a.X, y) }))
	a.Objective = numeric.Dot(j.p.Cost, a.X)
	a.Bound, a.ReducedCost = a.Objective, append(a.ReducedCost[:0], j.reduced...)
	for k, d := range a.ReducedCost {
		if math.Abs(d) <= standards[g].cancelled*j.terms[k] {
			a.ReducedCost[k] = 0
		}
	}
	return g
}

// denoised grades multipliers, and while they fail drops more of the smallest ones.
func (j *Judge) denoised(multipliers []float64, gradeOf func([]float64) grade) grade {
	g := gradeOf(multipliers)
	if g > failed {
		return g
	}
	j.weights = j.weights[:0]
	heaviest := 0.0
	for i, y := range multipliers {
		_, largest := numeric.Extremes(j.p.Rows[i].Value)
		j.weights = append(j.weights, math.Abs(y)*largest)
		heaviest = max(heaviest, j.weights[i])
	}
	for _, share := range noiseShares {
		for i, weight := range j.weights {
			if weight <= share*heaviest {
				multipliers[i] = 0
			}
		}
		g = gradeOf(multipliers)
		if g > failed {
			break
		}
	}
	return g
}

// solveExactly also gives the engine the optimal basis.
func solveExactly(ctx context.Context, p *milp.Problem, engine Based, basis []milp.BasisStatus, budget *exact.Budget) (milp.Solution, error) {
	unsolved := milp.Solution{Bound: math.Inf(-1)}
	if *budget <= 0 {
		return unsolved, exact.ErrBudget
	}
	solved, err := exact.Reading(exact.Intended).Program(p).SolveLP(ctx, budget, basis)
	if err != nil {
		return unsolved, err
	}
	if solved.Status == milp.Infeasible {
		return milp.Solution{Status: milp.Infeasible, Bound: math.Inf(1)}, nil
	}
	s := milp.Solution{Status: solved.Status, X: exact.Floats(solved.X), Objective: exact.Float(solved.Objective), Bound: math.Inf(-1)}
	if s.Status == milp.Unbounded {
		s.Ray = exact.Floats(solved.Ray)
		return s, nil
	}
	if !slices.Equal(solved.Basis, basis) {
		engine.SetBasis(solved.Basis)
	}
	prices, n := exact.Floats(solved.Prices), len(p.Cost)
	s.Bound, s.ReducedCost, s.RowDual = s.Objective, prices[:n:n], prices[n:]
	return s, nil
}
