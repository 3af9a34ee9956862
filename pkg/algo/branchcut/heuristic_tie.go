package branchcut

import (
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// tieNodes limits the search for the leader's best among the follower's optimal replies.
const tieNodes = 100

// replyEffort is what a warm solve of an LP follower counts as, in pivots.
const replyEffort = 10

// tieHeuristic takes integral linking values from the LP, solves the follower there, and
// finds the leader's best point with those values and that cost for the follower.
type tieHeuristic struct {
	ties   milp.Model
	effort effort
	work   int
}

func (*tieHeuristic) Name() string { return bestTie }

func (h *tieHeuristic) Close() { closeAll(h.ties) }

func (h *tieHeuristic) Improve(n *Node) error {
	f := n.run.Form
	if n.oracle != nil && (n.reply == nil || n.plan.game != nil) || !n.linkingIntegral() || !h.effort.allows(n.worker, h.work) {
		return nil
	}
	point := f.Rounded(n.worker.X)
	followerCost, err := h.optimalCost(n, point)
	if err != nil || math.IsInf(followerCost, 0) {
		return ignoreDoubt(err)
	}
	if h.ties == nil {
		p := f.HighPoint()
		p.Rows = append(p.Rows, f.FollowerCostRow(0))
		if n.plan != nil {
			p.Lower, p.Upper = n.plan.relaxation.Lower, n.plan.relaxation.Upper
		}
		if h.ties, err = n.run.Engine.Load(p); err != nil {
			return err
		}
	}
	for _, j := range f.Linking {
		h.ties.SetBounds(j, point[j], point[j])
	}
	h.ties.SetRowBounds(len(f.Rows), -inf, followerCost)
	solution, err := h.ties.Solve(n.Context(), milp.Limits{HasCutoff: true, Cutoff: n.run.Cutoff(), Nodes: tieNodes})
	if h.work += effortOf(solution); err != nil {
		return ignoreDoubt(err)
	}
	improved := false
	if solution.X != nil {
		if improved, err = n.Try(solution.X); improved {
			h.effort.hits++
		}
	}
	n.exhausted = solution.Status == milp.Infeasible || solution.Status == milp.Optimal && improved
	return err
}

// optimalCost is the follower's at a point, and infinite if it has no optimum there.
func (h *tieHeuristic) optimalCost(n *Node, point []float64) (float64, error) {
	if n.reply != nil {
		return n.reply.cost, nil
	}
	reply, err := n.optimalReply(point)
	if h.work += replyEffort; err != nil || reply.Status != milp.Optimal {
		return inf, err
	}
	return reply.FollowerCost, nil
}
