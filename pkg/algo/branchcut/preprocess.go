package branchcut

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	substitutionNodes = 50
	mostUnits         = 4
	// substitutionPatience is how many columns in a row may turn out to have no substitute before the rest are spared.
	substitutionPatience = 8
)

// fixDominated fixes each follower's column that gains by moving in a direction no row
// of the follower forbids (Fischetti, Ljubić, Monaci and Sinnl 2017, Theorem 2). Presolve does so too, but plug-ins go without that.
func (p *plan) fixDominated() {
	lower, upper := p.relaxation.Lower, p.relaxation.Upper
	for _, j := range p.Form.FollowerCols {
		switch d := p.Form.FollowerCost[j]; {
		case lower[j] > upper[j]:
		case d > 0 && !p.Locks[j][structure.Down] && numeric.Finite(lower[j]):
			upper[j] = lower[j]
		case d < 0 && !p.Locks[j][structure.Up] && numeric.Finite(upper[j]):
			lower[j] = upper[j]
		}
	}
}

// fixSubstituted bounds each integer column of the follower that is not worth using
// much: a few units of it can be traded for a cheaper mix of other columns that takes no more of any row.
// Only columns whose upper bound can never stop the trade are in the mix.
func (p *plan) fixSubstituted(ctx context.Context, engine milp.Engine) error {
	f, bounds := p.Form, p.relaxation
	follower, _ := f.FollowerProblem()
	trades := follower.RecessionCone()
	copy(trades.Integer, follower.Integer)
	implied, usable := p.impliedUpperBounds(), 0
	for k, j := range f.FollowerCols {
		trades.Lower[k], trades.Upper[k] = 0, 0
		if implied[j] <= f.Upper[j] && bounds.Lower[j] < bounds.Upper[j] {
			trades.Upper[k] = inf
			usable++
		}
	}
	if usable < 2 {
		return nil
	}
	model, err := engine.Load(trades)
	if err != nil {
		return err
	}
	defer model.Close()
	failures := 0
	for k, j := range f.FollowerCols {
		if !f.Integer[j] || !numeric.Finite(f.Lower[j]) || bounds.Lower[j] >= bounds.Upper[j] {
			continue
		}
		failures++
		for units := 1.0; units <= min(mostUnits, numeric.Floor(min(implied[j], f.Upper[j])-f.Lower[j])); units++ {
			model.SetBounds(k, -units, -units)
			gain := 100 * numeric.Slack(math.Abs(units*f.FollowerCost[j]))
			solution, err := model.Solve(ctx, milp.Limits{HasCutoff: true, Cutoff: -gain, Nodes: substitutionNodes, FirstPoint: true})
			if err = method.IgnoreDoubt(err); err != nil {
				return err
			}
			if solution.X != nil && solution.Objective < -gain {
				bounds.Upper[j], failures = f.Lower[j]+units-1, 0
				if units == 1 {
					trades.Upper[k] = 0
				}
				break
			}
		}
		if failures > substitutionPatience {
			break
		}
		model.SetBounds(k, 0, trades.Upper[k])
	}
	return nil
}

// impliedUpperBounds returns, for the follower's columns, bounds that follow from one
// follower's row and the other columns' bounds, without relying on any follower's upper bound.
func (p *plan) impliedUpperBounds() []float64 {
	f := p.Form
	implied, upper := make([]float64, len(f.Cost)), make([]float64, len(f.Cost))
	for j := range implied {
		implied[j], upper[j] = inf, f.Upper[j]
		if f.IsFollower[j] {
			upper[j] = inf
		}
	}
	for _, i := range f.FollowerRows {
		r := &f.Rows[i]
		least, greatest := r.Range(f.Lower, upper)
		for k, j := range r.Index {
			slack := r.Upper - least
			if r.Value[k] < 0 {
				slack = greatest - r.Lower
			}
			if bound := f.Lower[j] + slack/math.Abs(r.Value[k]); bound < implied[j] {
				implied[j] = bound
			}
		}
	}
	return implied
}
