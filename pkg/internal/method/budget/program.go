package budget

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// parallelNoise is the relative difference that scaling leaves between multiples of one row.
	parallelNoise = 1e-15
	none          = -1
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
