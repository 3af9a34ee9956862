package branchcut

import "slices"

const poolSize = 300

// pool keeps the responses that have been useful lately, the latest first.
type pool struct {
	responses []*response
}

func (p *pool) add(r *response) {
	if i := slices.Index(p.responses, r); i >= 0 {
		p.promote(i)
		return
	}
	if len(p.responses) < poolSize {
		p.responses = append(p.responses, nil)
	}
	copy(p.responses[1:], p.responses)
	p.responses[0] = r
}

func (p *pool) promote(i int) {
	r := p.responses[i]
	copy(p.responses[1:i+1], p.responses)
	p.responses[0] = r
}

// covers reports whether a response is open for all tenders within the ranges.
func (r *response) covers(ranges []interval) bool {
	windows := r.windows[:len(ranges)]
	for i, wanted := range ranges {
		if wanted.upper > windows[i].upper || wanted.lower < windows[i].lower {
			return false
		}
	}
	return true
}

// cheapest returns the cheapest response below the cutoff that covers the ranges, or nil.
func (p *pool) cheapest(ranges []interval, cutoff float64) *response {
	best := none
	for i, r := range p.responses {
		if r.cost < cutoff && r.covers(ranges) {
			best, cutoff = i, r.cost
		}
	}
	if best == none {
		return nil
	}
	p.promote(best)
	return p.responses[0]
}
