package tree

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// Change narrows the bounds of a column or a row.
type Change struct {
	Index        int
	Lower, Upper float64
}

// AtMost is the change that only lowers an upper bound.
func AtMost(index int, upper float64) Change { return Change{index, math.Inf(-1), upper} }

// AtLeast is the change that only raises a lower bound.
func AtLeast(index int, lower float64) Change { return Change{index, lower, math.Inf(1)} }

// box is the part of a domain that differs from node to node.
type box struct {
	// Lower and Upper are the node's bounds. Change them through [Worker.Tighten].
	Lower, Upper []float64
	least        []float64 // per side: the finite part of its least activity
	unbounded    []int32   // per side: how many terms have no least value
	widest       float64   // no integer column has a wider range
}

func (b *box) copyFrom(other *box) {
	b.Lower, b.Upper = append(b.Lower[:0], other.Lower...), append(b.Upper[:0], other.Upper...)
	b.least, b.unbounded = append(b.least[:0], other.least...), append(b.unbounded[:0], other.unbounded...)
	b.widest = other.widest
}

// side is one finite end of a row, read as: sign * activity <= limit.
type side struct {
	row       int
	sign      float64
	largest   float64 // coefficient size among the integer columns
	tolerance float64
	terms     []term // the integer columns, largest first; sorted once that pays
	scans     int
	queued    bool
}

const scansBeforeSorting = 30

type term struct {
	index int32 // a column within a side, a side within a column
	coef  float64
}

// domain keeps the bounds of a node and tightens integer ones from the rows' activities.
type domain struct {
	box
	problem  *milp.Problem
	n        int
	integers []int
	sides    []side
	sideOf   [][2]int32 // per row: its lower and upper side, or -1
	// The sides whose least activity depends on a column's lower, and on its upper bound.
	onLower, onUpper [][]term

	queue []int32
	trail []Change // since the node began
	empty bool
}

// index lists the sides that are finite now, and the upper sides of the watched rows.
func (d *domain) index(p *milp.Problem, watched []int) {
	d.problem, d.n = p, len(p.Cost)
	d.integers, d.sides, d.sideOf = d.integers[:0], d.sides[:0], d.sideOf[:0]
	for j, integer := range p.Integer {
		if integer {
			d.integers = append(d.integers, j)
		}
	}
	for i, r := range p.Rows {
		d.sideOf = append(d.sideOf, [2]int32{-1, -1})
		for end, finite := range [2]bool{!math.IsInf(r.Lower, 0), !math.IsInf(r.Upper, 0) || slices.Contains(watched, i)} {
			if finite {
				d.sideOf[i][end] = int32(len(d.sides))
				d.sides = append(d.sides, side{row: i, sign: float64(2*end - 1)})
			}
		}
	}
	lists, counts, total := make([][]term, 2*d.n), make([]int, 2*d.n), 0
	d.eachTerm(func(list int, _ term) { counts[list]++; total++ })
	storage := make([]term, total)
	for list, count := range counts {
		lists[list], storage = storage[:0:count], storage[count:]
	}
	d.eachTerm(func(list int, t term) {
		lists[list] = append(lists[list], t)
		if s := &d.sides[t.index]; p.Integer[list%d.n] && math.Abs(t.coef) > s.largest {
			s.largest = math.Abs(t.coef)
		}
	})
	d.onLower, d.onUpper = lists[:d.n], lists[d.n:]
}

// eachTerm visits every coefficient of every side, with its place among onLower and onUpper.
func (d *domain) eachTerm(visit func(list int, t term)) {
	for c, s := range d.sides {
		r := &d.problem.Rows[s.row]
		for k, j := range r.Index {
			if coef := s.sign * r.Value[k]; coef > 0 {
				visit(j, term{int32(c), coef})
			} else if coef < 0 {
				visit(d.n+j, term{int32(c), coef})
			}
		}
	}
}

// indexed reports whether every finite row bound has a side.
func (d *domain) indexed() bool {
	for i, ends := range d.sideOf {
		if r := &d.problem.Rows[i]; ends[0] < 0 && !math.IsInf(r.Lower, 0) || ends[1] < 0 && !math.IsInf(r.Upper, 0) {
			return false
		}
	}
	return true
}

// reset returns to the problem's own bounds, with every side waiting to be propagated.
func (d *domain) reset() {
	p := d.problem
	d.Lower, d.Upper = append(d.Lower[:0], p.Lower...), append(d.Upper[:0], p.Upper...)
	for i := range p.Rows {
		d.Lower, d.Upper = append(d.Lower, p.Rows[i].Lower), append(d.Upper, p.Rows[i].Upper)
	}
	d.clearQueue()
	d.trail, d.empty, d.widest = d.trail[:0], false, math.Inf(1)
	for _, j := range d.integers {
		d.Lower[j], d.Upper[j] = math.Ceil(d.Lower[j]-boundNoise), math.Floor(d.Upper[j]+boundNoise)
		d.empty = d.empty || d.Lower[j] > d.Upper[j]
	}
	d.least, d.unbounded = zeroed(d.least, len(d.sides)), zeroed(d.unbounded, len(d.sides))
	for c := range d.sides {
		d.sides[c].tolerance = rowShare * max(d.sides[c].largest, 1)
		d.enqueue(int32(c))
	}
	for j := range d.n {
		d.count(d.onLower[j], d.Lower[j])
		d.count(d.onUpper[j], d.Upper[j])
	}
}

func (d *domain) count(terms []term, bound float64) {
	if bound == 0 {
		return
	}
	for _, t := range terms {
		if math.IsInf(bound, 0) {
			d.unbounded[t.index]++
		} else {
			d.least[t.index] += t.coef * bound
			d.sides[t.index].tolerance += sumShare * math.Abs(t.coef*bound)
		}
	}
}

func zeroed[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

func (d *domain) enqueue(c int32) {
	if c >= 0 && !d.sides[c].queued {
		d.sides[c].queued, d.queue = true, append(d.queue, c)
	}
}

func (d *domain) clearQueue() {
	for _, c := range d.queue {
		d.sides[c].queued = false
	}
	d.queue = d.queue[:0]
}

// tighten applies a change and reports whether it narrowed anything.
func (d *domain) tighten(c Change) bool {
	v := c.Index
	raises, lowers := c.Lower > d.Lower[v], c.Upper < d.Upper[v]
	if raises {
		if v < d.n {
			d.moveBound(d.onLower[v], d.Lower[v], c.Lower)
		} else {
			d.enqueue(d.sideOf[v-d.n][0])
		}
		d.Lower[v] = c.Lower
	}
	if lowers {
		if v < d.n {
			d.moveBound(d.onUpper[v], d.Upper[v], c.Upper)
		} else {
			d.enqueue(d.sideOf[v-d.n][1])
		}
		d.Upper[v] = c.Upper
	}
	if !raises && !lowers {
		return false
	}
	if excess := d.Lower[v] - d.Upper[v]; excess > 0 {
		d.empty = d.empty || excess > boundNoise*(1+math.Abs(d.Lower[v]))
		d.Upper[v] = d.Lower[v]
	}
	d.trail = append(d.trail, c)
	return true
}

func (d *domain) moveBound(terms []term, from, to float64) {
	if math.IsInf(from, 0) {
		from = 0
		for _, t := range terms {
			d.unbounded[t.index]--
		}
	}
	if math.Abs(to) > 1e4 { // it leaves rounding errors behind when it moves on
		for _, t := range terms {
			s := &d.sides[t.index]
			s.tolerance = max(s.tolerance, sumShare*math.Abs(t.coef*to))
		}
	}
	for _, t := range terms {
		d.least[t.index] += t.coef * (to - from)
		if s := &d.sides[t.index]; !s.queued {
			s.queued, d.queue = true, append(d.queue, t.index)
		}
	}
}

// propagate tightens until nothing changes, and reports whether any point may be left.
func (d *domain) propagate() bool {
	if len(d.queue) > 0 && d.widest > 1 {
		d.widest = 0
		for _, j := range d.integers {
			if width := d.Upper[j] - d.Lower[j]; width > d.widest {
				d.widest = width
			}
		}
	}
	// Wide ranges can shrink one unit at a time, so the work is capped.
	for next := 0; next < len(d.queue) && !d.empty && next < 100+20*len(d.sides); next++ {
		c := d.queue[next]
		s := &d.sides[c]
		s.queued = false
		if d.unbounded[c] > 0 {
			continue
		}
		if slack := d.slack(s, int(c)); slack < 0 {
			d.empty = true
		} else if slack < s.largest*d.widest {
			d.spend(s, slack)
		}
	}
	d.clearQueue()
	return !d.empty
}

// slack is how far side c, which is s, may rise above its least activity, tolerance included.
func (d *domain) slack(s *side, c int) float64 {
	limit := d.Upper[d.n+s.row]
	if s.sign < 0 {
		limit = -d.Lower[d.n+s.row]
	}
	return limit - d.least[c] + s.tolerance + sumShare*math.Abs(limit)
}

// spend keeps each integer column of a side from using more than the slack.
func (d *domain) spend(s *side, slack float64) {
	lower, upper, small := d.Lower, d.Upper, slack/d.widest
	s.scans++
	if s.scans <= scansBeforeSorting {
		r := &d.problem.Rows[s.row]
		for k, j := range r.Index {
			if coef := s.sign * r.Value[k]; math.Abs(coef)*(upper[j]-lower[j]) > slack && d.problem.Integer[j] {
				d.limit(j, coef, slack)
			}
		}
		return
	}
	if s.terms == nil {
		d.sortTerms(s)
	}
	for _, t := range s.terms {
		size, j := math.Abs(t.coef), int(t.index)
		if size <= small {
			return
		}
		if size*(upper[j]-lower[j]) > slack {
			d.limit(j, t.coef, slack)
		}
	}
}

func (d *domain) limit(j int, coef, slack float64) {
	if steps := math.Floor(slack / math.Abs(coef)); coef > 0 {
		d.tighten(AtMost(j, d.Lower[j]+steps))
	} else {
		d.tighten(AtLeast(j, d.Upper[j]-steps))
	}
}

func (d *domain) sortTerms(s *side) {
	r := &d.problem.Rows[s.row]
	s.terms = make([]term, 0, len(r.Index))
	for k, j := range r.Index {
		if d.problem.Integer[j] && r.Value[k] != 0 {
			s.terms = append(s.terms, term{int32(j), s.sign * r.Value[k]})
		}
	}
	slices.SortFunc(s.terms, func(a, b term) int { return cmp.Compare(math.Abs(b.coef), math.Abs(a.coef)) })
}

// Headroom is how far a row's sum may lie above its least value (sign 1) or below its greatest (sign -1) within the node.
func (d *domain) Headroom(row int, sign float64) float64 {
	c := d.sideOf[row][int(sign+1)/2]
	if c < 0 || d.unbounded[c] > 0 {
		return math.Inf(1)
	}
	return d.slack(&d.sides[c], int(c))
}
