package branchcut

import (
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/valuefunction"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

const (
	// Limits of the search in one neighbourhood.
	neighbourhoodNodes, neighbourhoodRounds = 100, 3
	mostEffort                              = 3
	// growth widens a neighbourhood, or narrows it.
	growth = 1.5
)

// neighbourhood fixes most integer columns of the high-point relaxation.
type neighbourhood interface {
	named
	// draw returns the bounds of the next one, or false if there is none now. It adds its own work to spent.
	draw(n *Node, spent *float64) (fixed []tree.Change, ok bool, err error)
	// scale multiplies the size of those to come.
	scale(factor float64)
}

// sharedMaster is the value-function master that all neighbourhoods solve and teach. It is loaded on first use.
type sharedMaster struct {
	*valuefunction.Master
	spent float64
}

func (m *sharedMaster) load(n *Node) (err error) {
	if m.Master != nil {
		return nil
	}
	engine := n.run.Engine
	if n.run.Options.Engine != "native" {
		if highs, missing := engines.Open("highs"); missing == nil {
			engine = highs
		}
	}
	m.Master, err = valuefunction.NewMaster(n.run, n.plan.relaxation.Clone(),
		method.Meter{Engine: engine, Spent: &m.spent}, method.Meter{Engine: n.run.Engine, Spent: &m.spent})
	return err
}

func (m *sharedMaster) Close() {
	if m.Master != nil {
		m.Master.Close()
	}
}

// neighbourhoodSearch solves the master in one neighbourhood after another. They grow while they are soon exhausted, and shrink when
// they are too hard. One that fixes nothing gives a bound, and so a master that is easier than the tree takes over by itself.
type neighbourhoodSearch struct {
	neighbourhood
	ration
	master *sharedMaster
	// effort is how often the limit on nodes has been multiplied by four, since rounds that reached it were cheap.
	effort int

	fixed      []tree.Change
	roundsLeft int
	gained     bool // in the present neighbourhood
}

func (h *neighbourhoodSearch) Close() {
	if c, ok := h.neighbourhood.(closer); ok {
		c.Close()
	}
}

// step runs one round. A neighbourhood lasts for a few, as long as the master learns from them.
func (h *neighbourhoodSearch) step(n *Node) (acted bool, err error) {
	needy := n.run.Cutoff() == inf
	if h.roundsLeft == 0 {
		h.fixed, acted, err = h.draw(n, &h.spent)
		if err != nil || !acted {
			return false, method.IgnoreDoubt(err)
		}
		h.roundsLeft, h.gained = neighbourhoodRounds, false
	}
	outcome, err := h.round(n)
	h.roundsLeft--
	dear := !needy && h.master.spent > n.treeWork()
	if dear && !h.gained && outcome == valuefunction.Learnt {
		outcome = valuefunction.Stuck
	}
	if outcome != valuefunction.Learnt || needy && h.gained {
		h.roundsLeft = 0
	}
	switch {
	case err != nil:
		return true, err
	case outcome == valuefunction.Exhausted && len(h.fixed) == 0:
		return true, errProved
	case outcome == valuefunction.Learnt && h.roundsLeft == 0 && !dear: // the follower spoils its points, and there is room to look further
		h.scale(growth * growth)
	case h.gained || outcome == valuefunction.Learnt:
	case outcome == valuefunction.Exhausted && !dear:
		h.scale(growth)
	case outcome == valuefunction.Stuck && needy && len(h.fixed) > 0: // a narrower one is even less likely to hold a point
		h.fixed, h.roundsLeft = nil, 1
		return h.step(n)
	case outcome == valuefunction.Stuck && !dear && h.effort < mostEffort:
		h.effort++
	case outcome == valuefunction.Stuck:
		h.effort = max(h.effort-1, 0)
		h.scale(1 / growth)
	}
	return true, nil
}

func (h *neighbourhoodSearch) round(n *Node) (valuefunction.Outcome, error) {
	if err := h.master.load(n); err != nil {
		return valuefunction.Stuck, err
	}
	cutoff, bound := n.run.Cutoff(), n.run.Bound()
	h.master.spent = float64(len(n.worker.Lower))
	outcome, err := h.master.Round(h.fixed, neighbourhoodNodes<<(2*h.effort))
	h.spent += h.master.spent
	if n.run.Cutoff() < cutoff || h.master.Bound > bound {
		n.counts[h.Name()]++
		h.succeed(n)
		h.gained = true
	}
	return outcome, err
}
