package method

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// BestTieName switches the heuristic off, and counts its points.
const BestTieName = "best-tie"

// tieNodes limits the search for the leader's best among the follower's optimal replies.
const tieNodes = 100

// replyWork is what a warm solve of a linear follower counts as, in pivots.
const replyWork = 10

// BestTie is the heuristic that completes a decision by the leader's best point with the same linking values. Close it after use.
type BestTie struct {
	Run *reformulate.Run
	// Lower and Upper hold for every optimal reply. Nil stands for the form's bounds.
	Lower, Upper []float64

	follower *solve.Follower
	ties     milp.Model
	effort   Effort
	work     int
}

// Close frees the subproblems.
func (h *BestTie) Close() {
	if h.follower != nil {
		h.follower.Close()
	}
	if h.ties != nil {
		h.ties.Close()
	}
}

// Due reports whether the heuristic has earned another try.
func (h *BestTie) Due(w *tree.Worker) bool { return h.effort.Allows(w, h.work) }

// FollowerOptimum is the follower's least cost at a decision, and +Inf if it has none.
func (h *BestTie) FollowerOptimum(point []float64) (cost float64, err error) {
	if h.follower == nil {
		h.follower, err = solve.NewFollower(h.Run.Form, h.Run.Engine)
	}
	if err != nil {
		return math.Inf(1), err
	}
	h.work += replyWork
	reply, err := h.follower.Reply(h.Run.Context(), point)
	if err != nil || reply.Status != milp.Optimal {
		return math.Inf(1), IgnoreDoubt(err)
	}
	return reply.FollowerCost, nil
}

// Complete tries the best point at a decision, where the follower's optimum is known. It reports whether the
// incumbent improved, and whether no point with those linking values can improve it any more.
func (h *BestTie) Complete(point []float64, optimum float64) (improved, exhausted bool, err error) {
	f := h.Run.Form
	if h.ties == nil {
		p := f.HighPoint()
		p.Rows = append(p.Rows, f.FollowerCostRow(0))
		if h.Lower != nil {
			p.Lower, p.Upper = h.Lower, h.Upper
		}
		h.ties, err = h.Run.Engine.Load(p)
	}
	if err != nil {
		return false, false, err
	}
	for _, j := range f.Linking {
		h.ties.SetBounds(j, point[j], point[j])
	}
	h.ties.SetRowBounds(len(f.Rows), math.Inf(-1), optimum)
	solution, err := h.ties.Solve(h.Run.Context(), milp.Limits{HasCutoff: true, Cutoff: h.Run.Cutoff(), Nodes: tieNodes})
	h.work += Work(solution)
	if err != nil {
		return false, false, IgnoreDoubt(err)
	}
	if solution.X != nil {
		improved, err = h.Run.Try(solution.X)
	}
	if improved {
		h.effort.Hit()
		h.Run.Count(BestTieName, 1)
	}
	return improved, solution.Status == milp.Infeasible || solution.Status == milp.Optimal && improved, err
}
