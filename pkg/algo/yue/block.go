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
	// direct are the rows in which no variable has to be weighed against another row: whether the pattern fits them
	// is read off z, and off lightest, the reply with each such variable at its harmless bound.
	direct   []linking.Row
	lightest []float64
	// value is the follower's program with y = y^j, in the form's columns cols. It is nil if there are none.
	value *program
	cols  []int
	// rows are the form's rows in value.
	rows []int
	// violation is the projection test (79), (83)-(85): the least sum of the t by which value's rows
	// must be widened. It is nil if the leader affects none of them.
	violation *program
}

func newBlock(f *solve.Form, followerRows []int, rows []linking.Row, reply []float64) *block {
	b := &block{reply: slices.Clone(reply), lightest: slices.Clone(reply)}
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
	tenderOf := func(i int) linking.Row {
		return rows[slices.IndexFunc(rows, func(r linking.Row) bool { return r.Index == i })]
	}
	for _, i := range followerRows {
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
			b.direct = append(b.direct, tenderOf(i))
		} else if len(own.Index) > 1 || len(own.Index) == 1 && len(outer.Index) > 0 {
			value.addRow(own, outer)
			b.rows = append(b.rows, i)
		} else if least, greatest := own.Range(value.lp.Lower, value.lp.Upper); len(own.Index) == 1 && (least < own.Lower || greatest > own.Upper) {
			value.addRow(own, outer)
			b.rows = append(b.rows, i)
		}
	}
	if len(b.cols) > 0 {
		b.splitProjection(f, value, tenderOf)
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

// splitProjection makes direct rows of those in which every variable has a harmless bound, and builds the projection test for the
// other rows that the leader affects. The rest hold at the pattern's own reply, and so need no t.
func (b *block) splitProjection(f *solve.Form, value *program, tenderOf func(row int) linking.Row) {
	light := &program{lp: *value.lp.Clone()}
	clear(light.lp.Cost)
	light.fixDominated(true)
	isFree := func(c int) bool { return light.lp.Lower[c] < light.lp.Upper[c] }
	for c, j := range b.cols {
		if !isFree(c) {
			b.lightest[j] = light.lp.Lower[c]
		}
	}
	test := &program{lp: *light.lp.Clone()}
	test.lp.Rows = nil
	for i, row := range light.lp.Rows {
		affected := len(value.outer[i].Index) > 0
		if affected && !slices.ContainsFunc(row.Index, isFree) {
			b.direct = append(b.direct, tenderOf(b.rows[i]))
			continue
		}
		unit := violationUnit(f, b.rows[i])
		if affected && numeric.Finite(row.Upper) {
			row.Append(test.lp.AddColumn(1, 0, math.Inf(1), false), -unit)
		}
		if affected && numeric.Finite(row.Lower) {
			row.Append(test.lp.AddColumn(1, 0, math.Inf(1), false), unit)
		}
		test.addRow(row, value.outer[i])
	}
	if len(test.lp.Cost) > len(b.cols) {
		b.violation = test
	}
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
// with z and y at the master's values. Its columns are the form's own, and its rows the first of the master. It is nil without such variables.
func newTightening(f *solve.Form, followerRows []int) *kkt {
	k := &kkt{program: &program{}}
	position := map[int]int{}
	for _, j := range followerColumns(f, false) {
		position[j] = k.lp.AddColumn(f.FollowerCost[j], f.Lower[j], f.Upper[j], false)
		k.cols = append(k.cols, j)
	}
	if len(k.cols) == 0 {
		return nil
	}
	for at, i := range followerRows {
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
			k.rows = append(k.rows, at)
		}
	}
	k.fixDominated(false)
	return k
}
