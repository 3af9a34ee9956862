package budget

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// stance is what is asked of a reply with regard to one item.
type stance uint8

const (
	spared stance = iota
	chosen
	// pinned asks for a reply that is feasible whether or not the item is chosen.
	pinned
)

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

// indexItems finds the variables that each item touches, and its outage.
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
