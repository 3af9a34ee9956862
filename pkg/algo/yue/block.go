package yue

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// largestUnscaled is the largest coefficient of a continuous variable in a row whose violation is taken
// at face value. Beyond it, a violation of epsilon would be lost in the tolerance on that variable.
const largestUnscaled = 100

// violationUnit is what counts as a violation of 1 in a row.
func violationUnit(f *solve.Form, row int) float64 {
	unit := 1.0
	for k, j := range f.Rows[row].Index {
		if !f.Integer[j] {
			unit = max(unit, math.Abs(f.Rows[row].Value[k])/largestUnscaled)
		}
	}
	return unit
}

// block is what step 6 adds to the master for one pattern y^j.
type block struct {
	// reply is the follower's reply that gave the pattern. The block keeps its integer values,
	// and the continuous ones that the pattern leaves no choice about.
	reply     []float64
	fixedCost float64
	// direct are the rows with no variable of value: whether the pattern fits them is read off z alone.
	direct []linking.Row
	// value is the follower's program with y = y^j, in the form's columns cols. It is nil if there are none.
	value *program
	cols  []int
	// violation is the projection test (79), (83)-(85): the least sum of the t by which value's rows
	// must be widened. It is nil if the leader affects none of them.
	violation *program
}

func newBlock(f *solve.Form, rows []linking.Row, reply []float64) *block {
	b := &block{reply: slices.Clone(reply)}
	lower, upper := patternBounds(f, reply)
	value, position := &program{}, map[int]int{}
	for _, j := range f.FollowerCols {
		if lower[j] < upper[j] {
			position[j] = value.lp.AddColumn(f.FollowerCost[j], lower[j], upper[j], false)
			b.cols = append(b.cols, j)
		} else {
			b.fixedCost += f.FollowerCost[j] * reply[j]
		}
	}
	var units []float64
	for _, i := range f.FollowerRows {
		row := f.Rows[i]
		own, outer := milp.Row{Lower: row.Lower, Upper: row.Upper}, milp.Row{}
		for k, j := range row.Index {
			if col, free := position[j]; free {
				own.Append(col, row.Value[k])
			} else if slices.Contains(f.Linking, j) {
				outer.Append(j, row.Value[k])
			} else {
				own.Lower, own.Upper = own.Lower-row.Value[k]*reply[j], own.Upper-row.Value[k]*reply[j]
			}
		}
		if len(own.Index) == 0 && len(outer.Index) > 0 {
			b.direct = append(b.direct, rows[slices.IndexFunc(rows, func(r linking.Row) bool { return r.Index == i })])
		} else if len(own.Index) > 1 || len(own.Index) == 1 && len(outer.Index) > 0 {
			value.addRow(own, outer)
			units = append(units, violationUnit(f, i))
		} else if least, greatest := own.Range(value.lp.Lower, value.lp.Upper); len(own.Index) == 1 && (least < own.Lower || greatest > own.Upper) {
			value.addRow(own, outer)
			units = append(units, 1)
		}
	}
	if len(b.cols) > 0 {
		b.violation = violationProgram(value, units)
		value.fixDominated(true)
		b.value = value
	}
	return b
}

// patternBounds fixes the follower's integer variables, and turns each row
// that is left with one variable, of the follower's, into bounds.
func patternBounds(f *solve.Form, reply []float64) (lower, upper []float64) {
	lower, upper = slices.Clone(f.Lower), slices.Clone(f.Upper)
	for _, j := range followerColumns(f, true) {
		lower[j], upper[j] = reply[j], reply[j]
	}
	for _, i := range f.FollowerRows {
		row := f.Rows[i]
		free, last, used := 0, 0, 0.0
		for k, j := range row.Index {
			if lower[j] < upper[j] {
				free, last = free+1, k
			} else {
				used += row.Value[k] * reply[j]
			}
		}
		if j := row.Index[last]; free == 1 && f.IsFollower[j] {
			a, b := (row.Lower-used)/row.Value[last], (row.Upper-used)/row.Value[last]
			lower[j], upper[j] = max(lower[j], min(a, b)), min(upper[j], max(a, b))
			if upper[j]-lower[j] <= numeric.Rounding {
				lower[j], upper[j] = reply[j], reply[j]
			}
		}
	}
	return lower, upper
}

// violationProgram widens the rows that the leader affects. The others hold at the pattern's own reply, and so need no t.
func violationProgram(value *program, units []float64) *program {
	p := &program{lp: *value.lp.Clone(), outer: value.outer}
	clear(p.lp.Cost)
	p.fixDominated(true)
	for i := range p.lp.Rows {
		row := &p.lp.Rows[i]
		if len(p.outer[i].Index) == 0 {
			continue
		}
		if numeric.Finite(row.Upper) {
			row.Append(p.lp.AddColumn(1, 0, math.Inf(1), false), -units[i])
		}
		if numeric.Finite(row.Lower) {
			row.Append(p.lp.AddColumn(1, 0, math.Inf(1), false), units[i])
		}
	}
	if len(p.lp.Cost) == len(value.lp.Cost) {
		return nil
	}
	return p
}

func (b *block) close() {
	b.value.close()
	b.violation.close()
}

// holdsPattern reports whether a reply has this block's integer values.
func (b *block) holdsPattern(f *solve.Form, reply []float64) bool {
	return !slices.ContainsFunc(f.FollowerCols, func(j int) bool { return f.Integer[j] && reply[j] != b.reply[j] })
}

// newTightening returns the program of (74)-(77): the follower's, in its continuous variables,
// with z and y at the master's values. Its columns and rows are the form's own. It is nil without such variables.
func newTightening(f *solve.Form) *kkt {
	k := &kkt{program: &program{}}
	position := map[int]int{}
	for _, j := range followerColumns(f, false) {
		position[j] = k.lp.AddColumn(f.FollowerCost[j], f.Lower[j], f.Upper[j], false)
		k.cols = append(k.cols, j)
	}
	if len(k.cols) == 0 {
		return nil
	}
	for _, i := range f.FollowerRows {
		row := f.Rows[i]
		own, outer := milp.Row{Lower: row.Lower, Upper: row.Upper}, milp.Row{}
		for c, j := range row.Index {
			if col, found := position[j]; found {
				own.Append(col, row.Value[c])
			} else {
				outer.Append(j, row.Value[c])
			}
		}
		if len(own.Index) > 0 {
			k.addRow(own, outer)
			k.rows = append(k.rows, i)
		}
	}
	k.fixDominated(false)
	return k
}
