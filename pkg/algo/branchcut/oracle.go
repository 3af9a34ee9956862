package branchcut

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// memoBytes bounds what an oracle remembers. It starts afresh beyond that.
const memoBytes = 32 << 20

// interval is a closed range of values of one tender.
type interval struct{ lower, upper float64 }

// reply is a choice of the follower. Wherever every tender lies in its
// feasible range the choice is open to the follower, whose optimum then costs no more.
type reply struct {
	cost     float64
	values   []float64 // of the oracle's columns
	feasible []interval
}

// knowledge is what is known of the follower's problem under one set of tenders.
type knowledge struct {
	best  *reply  // or nil
	bound float64 // no reply costs less
}

func (k knowledge) optimal() bool { return k.best != nil && k.best.cost <= k.bound }

func (k knowledge) beats(cutoff float64) bool { return k.best != nil && k.best.cost < cutoff }

// oracle solves the follower's problem, without its fixed columns, and remembers the answers.
type oracle struct {
	plan     *plan
	problem  *milp.Problem // the first rows are those with tenders
	model    milp.Model
	cols     []int     // in the form
	position []int     // per column of the form: its place among cols, or none
	fixed    []float64 // a point with the fixed columns' values
	offset   float64   // their cost

	memo     map[string]knowledge
	memoSize int
	key      []byte
	work     int // in simplex pivots and nodes
	solves   int
}

func newOracle(p *plan, engine milp.Engine) (*oracle, error) {
	f, bounds := p.Form, p.relaxation
	o := &oracle{plan: p, problem: &milp.Problem{}, fixed: make([]float64, len(f.Cost)), memo: map[string]knowledge{}}
	position := make([]int, len(f.Cost))
	o.position = position
	for j := range f.Cost {
		position[j] = none
		switch {
		case bounds.Lower[j] == bounds.Upper[j]:
			o.fixed[j] = bounds.Lower[j]
		case f.IsFollower[j]:
			position[j] = o.problem.AddColumn(f.FollowerCost[j], bounds.Lower[j], bounds.Upper[j], f.Integer[j])
			o.cols = append(o.cols, j)
		}
	}
	o.offset = f.FollowerCostAt(o.fixed)
	addRow := func(whole milp.Row) {
		used := whole.Activity(o.fixed)
		own := milp.Row{Lower: whole.Lower - used, Upper: whole.Upper - used}
		for k, j := range whole.Index {
			if position[j] != none {
				own.Append(position[j], whole.Value[k])
			}
		}
		o.problem.Rows = append(o.problem.Rows, own)
	}
	hasTender := make([]bool, len(f.Rows))
	for _, t := range p.tenders {
		hasTender[t.Index] = true
		addRow(t.Rest)
	}
	for _, i := range f.FollowerRows {
		if !hasTender[i] {
			addRow(f.Rows[i])
		}
	}
	var err error
	o.model, err = engine.Load(o.problem)
	return o, err
}

// ask looks for the cheapest reply that costs less than cutoff and is open for all tenders
// within the ranges. With a node limit it may stop at any such reply, or with none.
func (o *oracle) ask(ctx context.Context, ranges []interval, cutoff float64, nodeLimit int) (knowledge, error) {
	o.key = o.key[:0]
	for i, r := range ranges {
		lower, upper := o.rowBounds(i, r)
		if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return knowledge{bound: math.Inf(1)}, nil
		}
		o.key = appendBound(appendBound(o.key, lower), upper)
	}
	known, seen := o.memo[string(o.key)]
	if !seen {
		known.bound = math.Inf(-1)
	}
	if known.optimal() || known.bound >= cutoff || nodeLimit > 0 && known.beats(cutoff) {
		return known, nil
	}
	for i, r := range ranges {
		lower, upper := o.rowBounds(i, r)
		o.model.SetRowBounds(i, lower, upper)
	}
	solution, err := o.model.Solve(ctx, milp.Limits{HasCutoff: true, Cutoff: cutoff - o.offset, Nodes: nodeLimit})
	o.work += method.Work(solution)
	o.solves++
	if err != nil {
		return known, err
	}
	if solution.X != nil && (known.best == nil || solution.Objective+o.offset < known.best.cost) {
		known.best = o.newReply(solution.X)
		for i, r := range ranges { // rounding must not shut the reply out from where it was found
			span := &known.best.feasible[i]
			span.lower, span.upper = min(span.lower, r.lower), max(span.upper, r.upper)
		}
		o.memoSize += 80 + 8*len(o.cols) + 16*len(ranges)
	}
	known.bound = max(known.bound, min(solution.Bound+o.offset, cutoff))
	if solution.Status == milp.Optimal {
		known.bound = known.best.cost
	}
	o.memoSize += 100 + len(o.key)
	if o.memoSize > memoBytes {
		o.memo, o.memoSize = map[string]knowledge{}, 0
	}
	o.memo[string(o.key)] = known
	return known, nil
}

// rowBounds is what row i leaves the follower, whichever value in the range its tender takes.
func (o *oracle) rowBounds(i int, r interval) (lower, upper float64) {
	row, scale := &o.problem.Rows[i], o.plan.tenders[i].Scale
	lower, upper = row.Lower, row.Upper
	if numeric.Finite(lower) {
		lower -= numeric.Snap(r.lower / scale)
	}
	if numeric.Finite(upper) {
		upper -= numeric.Snap(r.upper / scale)
	}
	return lower, upper
}

func appendBound(key []byte, bound float64) []byte {
	if math.IsInf(bound, 0) {
		return key // the same ends are missing every time
	}
	if whole := int32(bound); float64(whole) == bound {
		return binary.AppendUvarint(key, 1+uint64(uint32(whole<<1^whole>>31)))
	}
	return binary.LittleEndian.AppendUint64(append(key, 0), math.Float64bits(bound))
}

// newReply works out the cost and the feasible ranges of values that meet the follower's other rows.
func (o *oracle) newReply(values []float64) *reply {
	r := &reply{cost: o.offset + numeric.Dot(o.problem.Cost, values), values: slices.Clone(values), feasible: make([]interval, len(o.plan.tenders))}
	for i := range r.feasible {
		t, row := &o.plan.tenders[i], &o.problem.Rows[i]
		used := row.Activity(values)
		span := interval{t.Scale * (row.Lower - used), t.Scale * (row.Upper - used)}
		if t.Integral {
			_, size := row.Violation(values)
			span.lower, span.upper = numeric.IntegerRange(span.lower, span.upper, t.Scale*size)
		}
		r.feasible[i] = span
	}
	return r
}

// complete overwrites the follower's part of a point with a reply.
func (o *oracle) complete(point []float64, r *reply) {
	for _, j := range o.plan.Form.FollowerCols {
		point[j] = o.fixed[j]
	}
	for k, j := range o.cols {
		point[j] = r.values[k]
	}
}
