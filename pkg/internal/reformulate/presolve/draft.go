package presolve

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

var inf = math.Inf(1)

// rowNoise is the rounding error, per unit of a sum's terms, that the rules allow for in numbers that are not integers.
const rowNoise = 1e-12

// largestExact is the size up to which integers, and the sums of a few, are exact.
const largestExact = 1e14

// draft is a problem under reduction. Columns and rows keep the source's numbering.
type draft struct {
	ctx         context.Context
	source      *solve.Form
	pessimistic bool
	// exactOnly says that large numbers could magnify rounding, so that a rule may only compute integers.
	exactOnly bool

	lower, upper, cost, followerCost []float64
	removed                          []bool
	// The source's column is sign times the draft's, plus shift.
	sign, shift []float64
	offset      float64
	rows        []row
	columns     [][]entry // nil after a change of the matrix

	// undo holds the steps back to a point of the source, the first of them last.
	undo       []func(point []float64)
	changes    int
	infeasible bool
}

// row shares its terms with the source until they change. A removed one has none.
type row struct {
	milp.Row
	// follower says that the follower obeys it, which takes a column of its own.
	follower         bool
	removed, altered bool
}

type entry struct {
	row  int
	coef float64
}

func newDraft(ctx context.Context, f *solve.Form, pessimistic bool) *draft {
	n := len(f.Cost)
	d := &draft{ctx: ctx, source: f, pessimistic: pessimistic, lower: slices.Clone(f.Lower), upper: slices.Clone(f.Upper),
		cost: slices.Clone(f.Cost), followerCost: slices.Clone(f.FollowerCost), removed: make([]bool, n),
		sign: slices.Repeat([]float64{1}, n), shift: make([]float64, n), rows: make([]row, len(f.Rows))}
	d.exactOnly = slices.Contains(f.Integer, false) &&
		(certify.DelicateTerms(f.Cost) || certify.DelicateTerms(f.FollowerCost) || certify.DelicateRows(f.Rows))
	for i, r := range f.Rows {
		d.rows[i].Row = r
	}
	for _, i := range f.FollowerRows {
		d.rows[i].follower = true
	}
	for j := range n {
		d.infeasible = d.infeasible || d.lower[j] > d.upper[j]
	}
	return d
}

func (d *draft) isInteger(j int) bool  { return d.source.Integer[j] }
func (d *draft) isFollower(j int) bool { return d.source.IsFollower[j] }
func (d *draft) isBinary(j int) bool   { return d.isInteger(j) && d.lower[j] == 0 && d.upper[j] == 1 }

// couples reports whether a row is the leader's and holds a column of the follower.
func (d *draft) couples(r *row) bool {
	return !r.follower && slices.ContainsFunc(r.Index, d.isFollower)
}

// isIntegerValued reports whether a row's sum is an integer at every point.
func (d *draft) isIntegerValued(r *row) bool {
	return whole(r.Value...) && !slices.ContainsFunc(r.Index, func(j int) bool { return !d.isInteger(j) })
}

// whole reports whether arithmetic on the numbers is exact. An infinite one takes no part in any.
func whole(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) || math.Abs(v) > largestExact && !math.IsInf(v, 0) })
}

// allows reports whether a rule may put computed numbers into the problem.
func (d *draft) allows(results ...float64) bool { return !d.exactOnly || whole(results...) }

// noise is the error to allow for in a sum of a row's terms that is compared with a side.
func (d *draft) noise(r *row, side float64) float64 {
	if d.exactOnly || whole(side) && d.isIntegerValued(r) {
		return 0
	}
	return rowNoise * (1 + math.Abs(side))
}

// index lists the entries of each column. A rule that changes the matrix must know which of the lists it holds are outdated.
func (d *draft) index() [][]entry {
	if d.columns != nil {
		return d.columns
	}
	counts, total := make([]int, len(d.cost)), 0
	for i := range d.rows {
		for _, j := range d.rows[i].Index {
			counts[j]++
		}
		total += len(d.rows[i].Index)
	}
	storage := make([]entry, total)
	d.columns = make([][]entry, len(counts))
	for j, count := range counts {
		d.columns[j], storage = storage[:0:count], storage[count:]
	}
	for i := range d.rows {
		for k, j := range d.rows[i].Index {
			d.columns[j] = append(d.columns[j], entry{i, d.rows[i].Value[k]})
		}
	}
	return d.columns
}

// rewrite gives a row new terms and sides.
func (d *draft) rewrite(i int, r milp.Row) {
	d.rows[i] = row{Row: r, follower: d.rows[i].follower && slices.ContainsFunc(r.Index, d.isFollower), altered: true}
	d.columns = nil
	d.changes++
}

func (d *draft) removeRow(i int) {
	d.rows[i], d.columns = row{Row: milp.Row{Lower: -inf, Upper: inf}, removed: true}, nil
	d.changes++
}

// narrow intersects a column's bounds with others.
func (d *draft) narrow(j int, lower, upper float64) {
	if lower <= d.lower[j] && upper >= d.upper[j] {
		return
	}
	d.lower[j], d.upper[j] = max(d.lower[j], lower)+0, min(d.upper[j], upper)+0
	d.infeasible = d.infeasible || d.lower[j] > d.upper[j]
	d.changes++
}

// atMost reads one finite side of a row as: sign times its sum is at most limit.
type atMost struct{ sign, limit float64 }

func (r *row) sides() []atMost {
	sides := make([]atMost, 0, 2)
	for _, s := range [...]atMost{{1, r.Upper}, {-1, -r.Lower}} {
		if numeric.Finite(s.limit) {
			sides = append(sides, s)
		}
	}
	return sides
}

// locks reports whether a row can forbid a move of a column with this coefficient in a direction.
func (r *row) locks(coef, direction float64) bool {
	return coef*direction > 0 && r.Upper < inf || coef*direction < 0 && r.Lower > -inf
}

// end is the bound of a column in a direction.
func (d *draft) end(j int, direction float64) float64 {
	if direction > 0 {
		return d.upper[j]
	}
	return d.lower[j]
}

// without is a row's terms but that of one column, and that column's coefficient.
func without(r milp.Row, col int) (rest milp.Row, coef float64) {
	k := slices.Index(r.Index, col)
	rest = r
	rest.Index, rest.Value = slices.Concat(r.Index[:k], r.Index[k+1:]), slices.Concat(r.Value[:k], r.Value[k+1:])
	return rest, r.Value[k]
}

// divided is the range of x for which coef times x lies between two sides.
func divided(lower, upper, coef float64) (float64, float64) {
	return min(lower/coef, upper/coef), max(lower/coef, upper/coef)
}

// difference is a - b, without the last bits that are left when the two cancel, or nearly give an integer.
func difference(a, b float64) float64 {
	const lastBits = 1e-15
	nearest := math.Round(a - b)
	if math.Abs(a-b-nearest) <= lastBits*math.Abs(b) {
		return nearest
	}
	return a - b
}
