package support

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// supportNoise is the violation of a limit that is only rounding. Anything more counts as shutting a reply out, which is the safe side.
const supportNoise = 1e-12

// limit is the range that a set binary leaves to a column of the follower's program, or to row index-n.
type limit struct {
	index        int
	lower, upper float64
}

// layout is the follower's program with no binary set, and what each binary does to it. Workers share it.
type layout struct {
	form     *solve.Form
	follower *milp.Problem
	// coupling has the leader's rows over the follower's columns, and leaderCost its cost on them.
	coupling   []milp.Row
	leaderCost []float64
	limits     [][]limit // per binary
}

func newLayout(f *solve.Form, r *structure.Restriction) *layout {
	whole, leaderParts := f.FollowerProblem()
	l := &layout{form: f, follower: whole.Clone(), limits: make([][]limit, len(f.LeaderCols))}
	p := l.follower
	p.Rows = nil
	for k, row := range whole.Rows {
		_, switched := slices.BinarySearch(r.Switched, f.FollowerRows[k])
		if !switched {
			p.Rows = append(p.Rows, row)
			continue
		}
		by := leaderParts[k].Value[0]
		tight := limit{len(p.Cost) + len(p.Rows), row.Lower - by, row.Upper - by}
		if j, coef := row.Index[0], row.Value[0]; len(row.Index) == 1 { // a bound is far cheaper than a row
			p.Lower[j], p.Upper[j] = max(p.Lower[j], min(row.Lower/coef, row.Upper/coef)), min(p.Upper[j], max(row.Lower/coef, row.Upper/coef))
			tight = limit{j, min(tight.lower/coef, tight.upper/coef), max(tight.lower/coef, tight.upper/coef)}
		} else {
			p.Rows = append(p.Rows, row)
		}
		binary, _ := slices.BinarySearch(f.LeaderCols, leaderParts[k].Index[0])
		l.limits[binary] = append(l.limits[binary], tight)
	}
	for _, i := range f.Coupling {
		row := f.Rows[i]
		row.Index = slices.Clone(row.Index)
		for k, j := range row.Index {
			row.Index[k], _ = slices.BinarySearch(f.FollowerCols, j)
		}
		l.coupling = append(l.coupling, row)
	}
	for _, j := range f.FollowerCols {
		l.leaderCost = append(l.leaderCost, f.Cost[j])
	}
	return l
}

// reply is a feasible choice of the follower, by what the search needs of it.
type reply struct {
	cost, leaderCost float64
	support          set
}

func (l *layout) newReply(values []float64) *reply {
	r := &reply{numeric.Dot(l.follower.Cost, values), numeric.Dot(l.leaderCost, values), newSet(len(l.limits))}
	for binary, limits := range l.limits {
		for _, limit := range limits {
			var value float64
			if n := len(values); limit.index < n {
				value = values[limit.index]
			} else {
				value = l.follower.Rows[limit.index-n].Activity(values)
			}
			if max(limit.lower-value, value-limit.upper) > supportNoise {
				r.support.add(binary)
			}
		}
	}
	return r
}

// program is the follower's feasible set under a changing decision, with a cost and any further rows.
type program struct {
	layout *layout
	model  milp.Model
	capRow int // the last row, whose upper side each solve sets
	// narrowed holds the limits of the last decision, already intersected with the program's own bounds.
	narrowed []limit
}

func (l *layout) load(engine milp.Engine, cost []float64, rows []milp.Row, capped []float64) (*program, error) {
	p := l.follower.Clone()
	p.Cost = cost
	p.Rows = append(append(p.Rows, rows...), milp.SparseRow(capped, math.Inf(-1), math.Inf(1)))
	model, err := engine.Load(p)
	return &program{layout: l, model: model, capRow: len(p.Rows) - 1}, err
}

func (p *program) setBounds(l limit) {
	if n := len(p.layout.follower.Cost); l.index < n {
		p.model.SetBounds(l.index, l.lower, l.upper)
	} else {
		p.model.SetRowBounds(l.index-n, l.lower, l.upper)
	}
}

func (l *layout) ownBounds(index int) limit {
	p := l.follower
	if n := len(p.Cost); index >= n {
		return limit{index, p.Rows[index-n].Lower, p.Rows[index-n].Upper}
	}
	return limit{index, p.Lower[index], p.Upper[index]}
}

// solve is for the LP under a decision, with a cap on the last row.
func (p *program) solve(ctx context.Context, decision []int, most float64) (milp.Solution, error) {
	p.narrow(decision, most)
	return p.model.SolveLP(ctx, milp.Limits{})
}

// narrow applies a decision, and a cap on the last row.
func (p *program) narrow(decision []int, most float64) {
	for _, l := range p.narrowed {
		p.setBounds(p.layout.ownBounds(l.index))
	}
	p.narrowed = p.narrowed[:0]
	for _, binary := range decision {
		for _, l := range p.layout.limits[binary] {
			k := slices.IndexFunc(p.narrowed, func(other limit) bool { return other.index == l.index })
			if k < 0 {
				k, p.narrowed = len(p.narrowed), append(p.narrowed, p.layout.ownBounds(l.index))
			}
			p.narrowed[k].lower, p.narrowed[k].upper = max(p.narrowed[k].lower, l.lower), min(p.narrowed[k].upper, l.upper)
			p.setBounds(p.narrowed[k])
		}
	}
	p.model.SetRowBounds(p.capRow, math.Inf(-1), most)
}
