package tolls

import (
	"cmp"
	"slices"
	"sync"
)

// leastGain is the share of the gap that a child is credited with in any case, so that its sibling's gain still counts.
const leastGain = 1e-3

// history has the gains of bound that the choices have given. The workers share it.
type history struct {
	mu      sync.Mutex
	records map[subject]record
	all     record
}

type record struct {
	gained, moved [2]float64
	count         int
}

func (r *record) add(c choice, gains [2]float64) {
	for side, gain := range gains {
		r.gained[side], r.moved[side] = r.gained[side]+gain, r.moved[side]+c.moves[side]
	}
	r.count++
}

func (h *history) add(c choice, gains [2]float64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	r := h.records[c.subject]
	r.add(c, gains)
	h.records[c.subject] = r
	h.all.add(c, gains)
}

func score(gains [2]float64, room float64) float64 {
	return (min(gains[0]/room, 1) + leastGain) * (min(gains[1]/room, 1) + leastGain)
}

type estimate struct {
	choice
	score float64
	// trusted says that the score comes from the subject's own record.
	trusted bool
}

// rank orders choices by what they are expected to gain, given the room below the cutoff.
func (h *history) rank(choices []choice, room float64) []estimate {
	h.mu.Lock()
	defer h.mu.Unlock()
	ranked := make([]estimate, len(choices))
	for k, c := range choices {
		r, trusted := h.records[c.subject]
		if !trusted {
			r = h.all
		}
		gains := c.moves
		for side := range gains {
			if r.moved[side] > 0 {
				gains[side] *= r.gained[side] / r.moved[side]
			}
		}
		ranked[k] = estimate{c, score(gains, room), trusted}
	}
	slices.SortStableFunc(ranked, func(a, b estimate) int { return cmp.Compare(b.score, a.score) })
	return ranked
}
