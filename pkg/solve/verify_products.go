package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/blocks"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// Independent parts of a follower are solved apart, which is faster and keeps a large one from hiding a loss in a small one.
// Each costs time in the size of the whole problem, so there are about mostPieces at most.
const mostPieces = 64

// productObjection is [Run.objection] for a problem with products or duals. The followers are linear at the point's decision.
func (r *Run) productObjection(point []float64) (string, error) {
	f := r.Form
	if !f.Satisfies(point) {
		return f.Violations(point)[0].String(), nil
	}
	at, err := f.FollowersAt(point)
	if err != nil {
		return "at that decision, " + err.Error(), nil //nolint:nilerr // numbers out of range object to the point, and do not end the search
	}
	if !at.Satisfies(point) { // its rows are scaled for this decision, and may be stricter
		return at.Violations(point)[0].String(), nil
	}
	for _, piece := range at.pieces() {
		if objection, _, err := r.followerObjection(piece, point); objection != "" || err != nil {
			return objection, err
		}
	}
	if objection, err := f.dualObjection(r.ctx, r.Engine, at, point); objection != "" || err != nil || !r.Options.Pessimistic {
		return objection, err
	}
	whole := f.AtDecision(point)
	if !whole.Linear() {
		return "", &UnsupportedError{"a pessimistic check", "a leader that is linear once it has decided", whole.Nonlinearity(), ""}
	}
	if at, err = NewForm(whole); err != nil {
		return "", err
	}
	return r.pessimisticObjection(at, point)
}

// pieces is [Form.Followers], with each follower split further where its rows allow.
func (f *Form) pieces() (pieces []*Form) {
	parts := blocks.New(len(f.Cost))
	anchor := func(row int) int {
		index := f.Rows[row].Index
		return index[slices.IndexFunc(index, func(j int) bool { return f.IsFollower[j] })]
	}
	for _, i := range f.FollowerRows {
		first := anchor(i)
		for _, j := range f.Rows[i].Index {
			if f.IsFollower[j] {
				parts.Join(first, j)
			}
		}
	}
	size, pieceOf := make([]int, len(f.Cost)), make([]*Form, len(f.Cost))
	for _, j := range f.FollowerCols {
		size[parts.Find(j)]++
	}
	open, filled := map[model.Level]*Form{}, map[*Form]int{}
	for _, j := range f.FollowerCols {
		root, level := parts.Find(j), f.Problem.Vars[j].Level
		if root == j {
			if open[level] == nil || filled[open[level]] > len(f.FollowerCols)/mostPieces {
				piece := *f
				piece.FollowerCols, piece.FollowerRows, piece.FollowerCost = nil, nil, make([]float64, len(f.Cost))
				open[level], pieces = &piece, append(pieces, &piece)
			}
			pieceOf[j] = open[level]
			filled[pieceOf[j]] += size[j]
		}
		piece := pieceOf[root]
		piece.FollowerCols, piece.FollowerCost[j] = append(piece.FollowerCols, j), f.FollowerCost[j]
	}
	for _, i := range f.FollowerRows {
		piece := pieceOf[parts.Find(anchor(i))]
		piece.FollowerRows = append(piece.FollowerRows, i)
	}
	for _, piece := range pieces {
		piece.FollowerStep = numeric.Step(piece.FollowerCost, f.Integer)
	}
	return pieces
}

// DualObjection is empty if the duals in a point are part of an optimal dual solution of their followers, and otherwise says why not.
// The point must meet the followers' rows and be optimal for them.
func (f *Form) DualObjection(ctx context.Context, engine milp.Engine, point []float64) (string, error) {
	at, err := f.FollowersAt(point)
	if err != nil {
		return "", err
	}
	return f.dualObjection(ctx, engine, at, point)
}

// dualObjection uses that a dual solution is optimal just if it is feasible and prices only what an optimal reply leaves tight.
func (f *Form) dualObjection(ctx context.Context, engine milp.Engine, at *Form, point []float64) (string, error) {
	if len(f.Problem.Duals) == 0 {
		return "", nil
	}
	named, given := map[string]model.Var{}, map[int]float64{}
	for _, d := range f.Problem.Duals {
		named[d.Row] = d.Var
	}
	for i, r := range at.Problem.Rows {
		v, found := named[r.Name]
		if !found {
			continue
		}
		given[i] = point[v] * at.followerScale[r.Level-1] / at.RowScale[i]
		if least, most := at.multiplierRange(i, point); given[i] < least-numeric.Feasibility || given[i] > most+numeric.Feasibility {
			return fmt.Sprintf("%s is %.12g, but the row is not at the limit that a dual of this sign prices", f.Name(int(v)), point[v]), nil
		}
	}
	for _, piece := range at.pieces() {
		var names []string
		for _, i := range piece.FollowerRows {
			if _, found := given[i]; found {
				names = append(names, at.Problem.Rows[i].Name)
			}
		}
		if names == nil {
			continue
		}
		residual, err := milp.SolveLP(ctx, engine, piece.dualCompletion(point, given), milp.Limits{Recheck: true})
		if err != nil {
			return "", err
		}
		if residual.Status != milp.Optimal || residual.Objective > numeric.Feasibility {
			return fmt.Sprintf("no optimal dual solution of the %v has the given value for the row %s",
				at.Problem.Vars[piece.FollowerCols[0]].Level, oneOf(names)), nil
		}
	}
	return "", nil
}

// multiplierRange is the interval that complementarity leaves to the multiplier of a row in a minimisation.
func (f *Form) multiplierRange(row int, point []float64) (least, most float64) {
	r := &f.Problem.Rows[row]
	return pricedRange(r.Activity(point), r.Lower, r.Upper, f.writtenSlack(row, point))
}

func pricedRange(value, lower, upper, slack float64) (least, most float64) {
	if value >= upper-slack {
		least = math.Inf(-1)
	}
	if value <= lower+slack {
		most = math.Inf(1)
	}
	return least, most
}

// dualCompletion is the LP that picks the multipliers which are not given, so as to minimise the largest error in a reduced cost.
func (f *Form) dualCompletion(point []float64, given map[int]float64) *milp.Problem {
	p := &milp.Problem{}
	worst := p.AddColumn(1, 0, math.Inf(1), false)
	priced, rest, size := make([]milp.Row, len(f.FollowerCols)), make([]float64, len(f.FollowerCols)), make([]float64, len(f.FollowerCols))
	for k, j := range f.FollowerCols {
		rest[k], size[k] = f.FollowerCost[j], math.Abs(f.FollowerCost[j])
	}
	for _, i := range f.FollowerRows {
		value, isGiven := given[i]
		least, most := f.multiplierRange(i, point)
		col := p.AddColumn(0, least, most, false)
		for n, j := range f.Rows[i].Index {
			k, own := slices.BinarySearch(f.FollowerCols, j)
			if a := f.Rows[i].Value[n]; own && isGiven {
				rest[k], size[k] = rest[k]-a*value, size[k]+math.Abs(a*value)
			} else if own {
				priced[k].Append(col, a)
			}
		}
	}
	for k, j := range f.FollowerCols {
		least, most := pricedRange(point[j], f.Lower[j], f.Upper[j], numeric.Slack(math.Abs(point[j])))
		allowance := numeric.Slack(size[k]) / numeric.Feasibility
		for side, limit := range [...]float64{least, most} {
			if limit != 0 {
				continue
			}
			row := milp.Row{Index: append(slices.Clip(priced[k].Index), worst), Lower: math.Inf(-1), Upper: rest[k]}
			if side == 1 {
				row.Lower, row.Upper = rest[k], math.Inf(1)
			}
			row.Value = append(slices.Clip(priced[k].Value), float64(2*side-1)*allowance)
			p.Rows = append(p.Rows, row)
		}
	}
	return p
}
