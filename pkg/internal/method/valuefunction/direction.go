package valuefunction

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/blocks"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// An integer step that lowers the follower's cost must break a row or a bound at every bilevel feasible point. Unlike a
// whole reply, a short step says so whatever the other columns do.

// forbidDirections splits the step from a point to a better reply into parts that are feasible by themselves, and
// adds a disjunction for each one that gains. It reports whether there was any.
func forbidDirections(master *milp.Problem, f *solve.Form, point, reply []float64) (added bool) {
	whole := make([]float64, len(point))
	for _, j := range f.FollowerCols {
		whole[j] = reply[j] - point[j]
	}
	parts := feasibleParts(f, point, whole)
	for _, first := range f.FollowerCols {
		if whole[first] == 0 || parts.Find(first) != first {
			continue
		}
		step := make([]float64, len(point))
		for _, j := range f.FollowerCols {
			if parts.Find(j) == first {
				step[j] = whole[j]
			}
		}
		added = forbidStep(master, f, step) || added
	}
	return added
}

// feasibleParts joins the columns of a step until no part breaks a follower's row when it is taken alone.
func feasibleParts(f *solve.Form, point, step []float64) blocks.Partition {
	parts := blocks.New(len(point))
	for joined := true; joined; {
		joined = false
		for _, i := range f.FollowerRows {
			r, change := &f.Rows[i], map[int]float64{}
			for k, j := range r.Index {
				if step[j] != 0 {
					change[parts.Find(j)] += r.Value[k] * step[j]
				}
			}
			if len(change) < 2 {
				continue
			}
			used, broken, anchor := r.Activity(point), false, 0
			for part, by := range change {
				broken, anchor = broken || used+by > r.Upper || used+by < r.Lower, part
			}
			for part := range change {
				if broken {
					parts.Join(anchor, part)
				}
			}
			joined = joined || broken
		}
	}
	return parts
}

// forbidStep demands that some row or bound stop a step. It fails, and changes nothing, unless the step gains and all that it touches is integer.
func forbidStep(master *milp.Problem, f *solve.Form, step []float64) bool {
	cost := f.FollowerCostRow(0)
	if _, size := cost.Violation(step); cost.Activity(step) >= -numeric.Slack(size) {
		return false
	}
	var limits []milp.Row
	for _, j := range f.FollowerCols {
		if step[j] != 0 && !f.Integer[j] {
			return false
		} else if step[j] != 0 {
			limits = append(limits, milp.Row{Index: []int{j}, Value: []float64{1}, Lower: f.Lower[j], Upper: f.Upper[j]})
		}
	}
	for _, i := range f.FollowerRows {
		limits = append(limits, f.Rows[i])
	}
	grown, some := master.Clone(), milp.Row{Lower: 1, Upper: math.Inf(1)}
	for _, limit := range limits {
		if !addEscape(grown, &some, limit, limit.Activity(step)) {
			return false
		}
	}
	grown.Rows = append(grown.Rows, some)
	*master = *grown
	return true
}

// addEscape gives a disjunction the term that says "this row breaks if its sum changes so much", if it can break at all.
func addEscape(master *milp.Problem, some *milp.Row, r milp.Row, change float64) bool {
	if change < 0 {
		r.Value, r.Upper, change = slices.Clone(r.Value), -r.Lower, -change
		for k := range r.Value {
			r.Value[k] *= -1
		}
	}
	if change == 0 || !numeric.Finite(r.Upper) {
		return true
	}
	for k, j := range r.Index {
		if !master.Integer[j] || r.Value[k] != math.Round(r.Value[k]) {
			return false
		}
	}
	least, greatest := r.Range(master.Lower, master.Upper)
	breaks := math.Floor(r.Upper) - change + 1
	switch {
	case greatest < breaks:
	case !(math.Abs(breaks-least) <= widest):
		return false
	case len(r.Index) == 1 && greatest == breaks && least == breaks-1 && !slices.Contains(some.Index, r.Index[0]):
		some.Append(r.Index[0], r.Value[0])
		some.Lower += least
	default:
		broken := master.AddColumn(0, 0, 1, true)
		row := milp.Row{Index: slices.Clone(r.Index), Value: slices.Clone(r.Value), Lower: least, Upper: math.Inf(1)}
		row.Append(broken, least-breaks)
		master.Rows = append(master.Rows, row)
		some.Append(broken, 1)
	}
	return true
}
