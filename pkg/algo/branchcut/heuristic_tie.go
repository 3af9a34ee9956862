package branchcut

import (
	"stackelberg.example/bilevel/pkg/internal/method"
)

// tieHeuristic completes the LP's linking values, once they are integral and the follower's optimal reply to them is known.
type tieHeuristic struct{ method.BestTie }

func (*tieHeuristic) Name() string { return bestTie }

func (h *tieHeuristic) Improve(n *Node) (err error) {
	if n.optimal != nil && n.plan.game == nil && n.linkingIntegral() && h.Due(n.worker) {
		_, n.exhausted, err = h.Complete(n.run.Form.Rounded(n.worker.X), n.optimal.cost)
	}
	return err
}
