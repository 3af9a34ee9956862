package budget

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// parallelNoise is the relative difference that scaling leaves between multiples of one row.
	parallelNoise = 1e-15
	scalingPasses = 4
	none          = -1
)

// stance is what is asked of a reply with regard to one item.
type stance uint8

const (
	spared stance = iota
	chosen
	// pinned asks for a reply that is feasible whether or not the item is chosen.
	pinned
)

// program is the follower's LP, written so that a decision changes only bounds. Its variables are the follower's continuous
// columns and then the sums of its rows. Rows that differ only in the leader's terms are one row, and a row of one column is a bound.
// The follower's integers are held at a known reply, or follow the item that forces them, which can only restrict it.
type program struct {
	columns int
	// rows[0] is the damage, which the follower minimises and the leader earns, in units of damageUnit and less fixedDamage.
	rows                    []milp.Row
	damageUnit, fixedDamage float64
	// sides are by variable, and touched lists by item the variables whose sides hold it.
	sides   [][]side
	touched [][]int
	// heldDamage is by item: the damage of the integers that it forces.
	heldDamage []float64
	outages    []outage
}

// side says that lower <= factor * variable + the shifts of the chosen items <= upper.
type side struct {
	lower, upper, factor float64
	shifts               []shift
}

type shift struct {
	item   int
	amount float64
}

// span is a range of values.
type span struct{ lower, upper float64 }

func (s span) holds(value float64) bool {
	return value >= s.lower-boundTolerance && value <= s.upper+boundTolerance
}

// outage describes an item that narrows the range of one variable, and widens that of at most one other. No other item
// touches the two. The ranges are those once it is chosen. For any other item, narrowed is none.
type outage struct {
	narrowed, widened int
	narrow, wide      span
}

// newProgram takes the values of the follower's integers from a reply.
func newProgram(f *solve.Form, d *structure.Decisions, reply []float64) *program {
	p := &program{touched: make([][]int, len(d.Items)), heldDamage: make([]float64, len(d.Items))}
	held, moves := slices.Clone(reply), map[int]shift{}
	for item, it := range d.Items {
		held[it.Col], moves[it.Col] = it.Rest, shift{item, it.Step()}
		for _, forced := range it.Forces {
			held[forced.Col], moves[forced.Col] = 1-forced.Value, shift{item, 2*forced.Value - 1}
		}
	}
	position := slices.Repeat([]int{none}, len(f.Cost))
	var damage milp.Row
	for _, j := range f.FollowerCols {
		if f.Integer[j] {
			p.fixedDamage -= f.Cost[j] * held[j]
			p.heldDamage[moves[j].item] -= f.Cost[j] * moves[j].amount
			continue
		}
		position[j], p.columns = p.columns, p.columns+1
		p.sides = append(p.sides, []side{{lower: f.Lower[j], upper: f.Upper[j], factor: 1}})
		if f.Cost[j] != 0 {
			damage.Append(position[j], -f.Cost[j])
		}
	}
	p.rows, p.sides = []milp.Row{damage}, append(p.sides, nil)
	known := map[string][]int{}
	for _, i := range f.FollowerRows {
		r := &f.Rows[i]
		s, own := side{lower: r.Lower, upper: r.Upper}, milp.Row{}
		for _, k := range byColumn(r) {
			j, a := r.Index[k], r.Value[k]
			if position[j] != none {
				own.Append(position[j], a)
				continue
			}
			s.lower, s.upper = s.lower-a*held[j], s.upper-a*held[j]
			if move, found := moves[j]; found {
				s.addShift(move.item, a*move.amount)
			}
		}
		p.addRow(own, s, known)
	}
	p.equilibrate()
	p.indexItems()
	return p
}

func byColumn(r *milp.Row) []int {
	order := make([]int, len(r.Index))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(r.Index[a], r.Index[b]) })
	return order
}

func (s *side) addShift(item int, amount float64) {
	k := slices.IndexFunc(s.shifts, func(other shift) bool { return other.item == item })
	if k < 0 {
		s.shifts = append(s.shifts, shift{item, amount})
	} else if s.shifts[k].amount == -amount {
		s.shifts = slices.Delete(s.shifts, k, k+1)
	} else {
		s.shifts[k].amount += amount
	}
}

// addRow gives a side to the variable that stands for a multiple of own. Known lists the rows by their columns.
func (p *program) addRow(own milp.Row, s side, known map[string][]int) {
	s.factor = 1
	if len(own.Index) == 0 && len(s.shifts) == 0 && s.lower <= 0 && s.upper >= 0 {
		return
	}
	if len(own.Index) == 1 {
		s.factor = own.Value[0]
		p.sides[own.Index[0]] = append(p.sides[own.Index[0]], s)
		return
	}
	key := fmt.Sprint(own.Index)
	for _, i := range known[key] {
		ratio := own.Value[0] / p.rows[i].Value[0]
		if slices.EqualFunc(own.Value, p.rows[i].Value, func(a, b float64) bool { return math.Abs(a-ratio*b) <= parallelNoise*math.Abs(a) }) {
			s.factor = ratio
			p.sides[p.columns+i] = append(p.sides[p.columns+i], s)
			return
		}
	}
	if len(own.Index) > 0 {
		known[key] = append(known[key], len(p.rows))
	}
	p.rows, p.sides = append(p.rows, own), append(p.sides, []side{s})
}

// equilibrate scales rows and columns by powers of two, so that the coefficients lie around 1.
func (p *program) equilibrate() {
	p.damageUnit = 1
	for range scalingPasses {
		byCol := make([][]float64, p.columns)
		for _, r := range p.rows[1:] {
			scale := centring(r.Value)
			for k, j := range r.Index {
				byCol[j] = append(byCol[j], scale*r.Value[k])
			}
		}
		scales := make([]float64, p.columns)
		for j, values := range byCol {
			scales[j] = centring(values)
			p.rescale(j, scales[j])
		}
		for i, r := range p.rows {
			for k, j := range r.Index {
				r.Value[k] *= scales[j]
			}
			scale := centring(r.Value)
			for k := range r.Value {
				r.Value[k] *= scale
			}
			p.rescale(p.columns+i, 1/scale)
			if i == 0 {
				p.damageUnit /= scale
			}
		}
	}
}

// rescale makes one unit of a variable stand for so many of its present ones.
func (p *program) rescale(v int, unit float64) {
	for k := range p.sides[v] {
		p.sides[v][k].factor *= unit
	}
}

// centring is the power of two that brings the geometric middle of some coefficients nearest to 1.
func centring(values []float64) float64 {
	if len(values) == 0 {
		return 1
	}
	smallest, largest := numeric.Extremes(values)
	return math.Exp2(-math.Round((math.Log2(smallest) + math.Log2(largest)) / 2))
}

// delicate reports whether an error within the tableau's tolerances could grow into one that users see.
func (p *program) delicate() bool {
	damage := slices.Clone(p.rows[0].Value)
	for k := range damage {
		damage[k] *= p.damageUnit
	}
	return certify.DelicateRows(p.rows) || certify.DelicateTerms(damage)
}

func (p *program) indexItems() {
	shared := make([]bool, len(p.sides))
	for v, sides := range p.sides {
		owner := none
		for _, s := range sides {
			for _, sh := range s.shifts {
				shared[v] = shared[v] || owner != none && owner != sh.item
				owner = sh.item
				if !slices.Contains(p.touched[owner], v) {
					p.touched[owner] = append(p.touched[owner], v)
				}
			}
		}
	}
	stances := make([]stance, len(p.touched))
	for item, vars := range p.touched {
		o, simple := outage{narrowed: none, widened: none}, true
		for _, v := range vars {
			before := p.bounds(v, stances)
			stances[item] = chosen
			after := p.bounds(v, stances)
			stances[item] = spared
			if after.lower <= before.lower && after.upper >= before.upper {
				simple = simple && o.widened == none
				o.widened, o.wide = v, after
			} else {
				simple = simple && o.narrowed == none && after.lower <= after.upper
				o.narrowed, o.narrow = v, after
			}
			simple = simple && !shared[v]
		}
		if !simple {
			o.narrowed = none
		}
		p.outages = append(p.outages, o)
	}
}

// bounds is the range of a variable, given each item's stance. It may be empty.
func (p *program) bounds(v int, stances []stance) span {
	b := span{math.Inf(-1), math.Inf(1)}
	for k := range p.sides[v] {
		s := &p.sides[v][k]
		lower, upper := s.lower, s.upper
		for _, sh := range s.shifts {
			is := stances[sh.item]
			if is == chosen || is == pinned && sh.amount < 0 {
				lower -= sh.amount
			}
			if is == chosen || is == pinned && sh.amount > 0 {
				upper -= sh.amount
			}
		}
		lower, upper = lower/s.factor, upper/s.factor
		if s.factor < 0 {
			lower, upper = upper, lower
		}
		if lower > b.lower {
			b.lower = lower
		}
		if upper < b.upper {
			b.upper = upper
		}
	}
	if math.Abs(b.upper-b.lower) <= roundingNoise {
		b.upper = b.lower
	}
	return b
}

// robust is the LP of the replies that are feasible whatever is chosen.
func (p *program) robust() *milp.Problem {
	stances, lp := slices.Repeat([]stance{pinned}, len(p.touched)), &milp.Problem{}
	for j := range p.columns {
		b := p.bounds(j, stances)
		lp.AddColumn(0, b.lower, b.upper, false)
	}
	for k, j := range p.rows[0].Index {
		lp.Cost[j] = p.rows[0].Value[k]
	}
	for i, r := range p.rows[1:] {
		b := p.bounds(p.columns+1+i, stances)
		r.Lower, r.Upper = b.lower, b.upper
		lp.Rows = append(lp.Rows, r)
	}
	return lp
}
