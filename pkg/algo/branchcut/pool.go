package branchcut

import "slices"

const poolSize = 300

// pool keeps the replies that have been useful lately, the latest first.
type pool struct {
	replies []*reply
}

func (p *pool) add(r *reply) {
	if i := slices.Index(p.replies, r); i >= 0 {
		p.promote(i)
		return
	}
	if len(p.replies) < poolSize {
		p.replies = append(p.replies, nil)
	}
	copy(p.replies[1:], p.replies)
	p.replies[0] = r
}

func (p *pool) promote(i int) {
	r := p.replies[i]
	copy(p.replies[1:i+1], p.replies)
	p.replies[0] = r
}

// covers reports whether a reply is open for all tenders within the ranges.
func (r *reply) covers(ranges []interval) bool {
	feasible := r.feasible[:len(ranges)]
	for i, wanted := range ranges {
		if wanted.upper > feasible[i].upper || wanted.lower < feasible[i].lower {
			return false
		}
	}
	return true
}

// cheapest returns the cheapest reply below the cutoff that covers the ranges, or nil.
func (p *pool) cheapest(ranges []interval, cutoff float64) *reply {
	best := none
	for i, r := range p.replies {
		if r.cost < cutoff && r.covers(ranges) {
			best, cutoff = i, r.cost
		}
	}
	if best == none {
		return nil
	}
	p.promote(best)
	return p.replies[0]
}
