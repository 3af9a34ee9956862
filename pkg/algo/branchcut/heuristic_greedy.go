package branchcut

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// greedyStart begins with the decision nearest to zero. It rates each move from there by its gain per share of
// the leader's rows that it uses up, and then takes the moves in that order wherever they still gain.
type greedyStart struct {
	ration
	trial    decisionTrial
	decision []float64
	cost     float64
	// Each move goes from unrated to ranked, so that the work can stop and go on at any time.
	unrated []move
	ranked  []ratedMove
}

type ratedMove struct {
	move
	worth float64
}

func (*greedyStart) Name() string { return greedy }

func (h *greedyStart) Close() { h.trial.close() }

func (h *greedyStart) step(n *Node) (acted bool, err error) {
	switch {
	case h.decision == nil:
		return true, h.begin(n)
	case len(h.unrated) > 0:
		return true, h.rate(n)
	case len(h.ranked) > 0:
		return true, h.take(n)
	}
	return false, nil
}

func (h *greedyStart) begin(n *Node) (err error) {
	f := n.run.Form
	h.decision = make([]float64, len(f.Cost))
	for j := range h.decision {
		h.decision[j] = min(max(0, f.Lower[j]), f.Upper[j])
	}
	h.cost, err = h.trial.judge(n, &h.ration, h.decision, inf)
	if h.cost < inf {
		h.unrated = movesFrom(f, h.decision)
	}
	return err
}

func (h *greedyStart) rate(n *Node) error {
	m := h.unrated[0]
	h.unrated = h.unrated[1:]
	moved := after(h.decision, m)
	cost, err := h.trial.judge(n, &h.ration, moved, inf)
	if cost < inf {
		h.ranked = append(h.ranked, ratedMove{m, (h.cost - cost) / (numeric.Feasibility + roomUsed(n.run.Form, h.decision, moved))})
	}
	if len(h.unrated) == 0 {
		slices.SortStableFunc(h.ranked, func(a, b ratedMove) int { return cmp.Compare(b.worth, a.worth) })
	}
	return err
}

func (h *greedyStart) take(n *Node) error {
	moved := after(h.decision, h.ranked[0].move)
	h.ranked = h.ranked[1:]
	cost, err := h.trial.judge(n, &h.ration, moved, h.cost)
	if cost < h.cost {
		h.decision, h.cost = moved, cost
	}
	return err
}

// roomUsed adds up the shares of the leader's rows' slack that a change of the decision takes.
func roomUsed(f *solve.Form, from, to []float64) (used float64) {
	for _, i := range f.LeaderRows {
		r := &f.Rows[i]
		before := r.Activity(from)
		change, room := r.Activity(to)-before, r.Upper-before
		if change < 0 {
			room = before - r.Lower
		}
		if room > 0 {
			used += math.Abs(change) / room
		}
	}
	return used
}
