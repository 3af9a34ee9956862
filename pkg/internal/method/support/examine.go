package support

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// tieNoise is the share by which two computations of the same cost of the follower may differ.
const tieNoise = 1e-13

// evaluator holds a worker's LPs, which are loaded on first use.
type evaluator struct {
	// thresholds caps the leader's cost, and worstTies the follower's while it maximises the leader's.
	replies, thresholds, worstTies *program
	// modest caps the follower's cost in an integer game, and uses as little as it can of what may be banned.
	modest *program
	ties   *solve.Ties
	solves int
}

func (w *worker) load() (err error) {
	if w.ties != nil {
		return nil
	}
	l, engine := w.layout, w.run.Engine
	gain := make([]float64, len(l.leaderCost))
	for j, c := range l.leaderCost {
		gain[j] = -c
	}
	if w.replies, err = l.load(engine, l.follower.Cost, nil, nil); err != nil {
		return err
	}
	if w.thresholds, err = l.load(engine, l.follower.Cost, l.coupling, l.leaderCost); err != nil {
		return err
	}
	if w.worstTies, err = l.load(engine, gain, nil, l.follower.Cost); err != nil {
		return err
	}
	w.ties, err = solve.NewTies(w.run.Form, engine)
	return err
}

func (w *worker) close() {
	w.run.Count(Name, float64(w.solves))
	for _, p := range []*program{w.replies, w.thresholds, w.worstTies, w.modest} {
		if p != nil && p.model != nil {
			p.model.Close()
		}
	}
	if w.ties != nil {
		w.ties.Close()
	}
}

// solveAt returns a program's optimum at a node, or nil if it has none.
func (w *worker) solveAt(p *program, n *node, most float64) (*reply, milp.Status, error) {
	w.solves++
	solution, err := p.solve(w.run.Context(), n.decision, most)
	if err != nil || solution.Status != milp.Optimal {
		return nil, solution.Status, err
	}
	return w.layout.newReply(solution.X), milp.Optimal, nil
}

// raiseThreshold works out h at a node, and reports whether any reply there beats the incumbent.
func (w *worker) raiseThreshold(n *node) (hopeful bool, err error) {
	room := w.run.Cutoff() - w.ownCost(n.decision)
	if n.witness != nil && n.witness.leaderCost <= room+numeric.Optimality/10 {
		return true, nil
	}
	var status milp.Status
	n.witness, status, err = w.solveAt(w.thresholds, n, room)
	if n.witness != nil {
		n.threshold = n.witness.cost
	} else if err == nil && status != milp.Infeasible {
		err = fmt.Errorf("%w: a follower without a ray is %v", milp.ErrDoubtful, status)
	}
	return n.witness != nil, err
}

// examine settles a node's own decision. Unless it closes the node, afterwards some reply has to be shut out: the one
// that it returns, or one that the threshold shows.
func (w *worker) examine(n *node) (forced *reply, fate solve.Fate, err error) {
	if w.zeroSum > 0 {
		return w.examineGame(n)
	}
	if err := w.load(); err != nil {
		return nil, "", err
	}
	if n.left > 0 {
		hopeful, err := w.raiseThreshold(n)
		if err != nil || !hopeful {
			return nil, solve.NodeDominated, err
		}
		if w.candidates(n, nil) != nil {
			return nil, solve.NodeBranched, nil
		}
	}
	optimal, _, err := w.solveAt(w.replies, n, math.Inf(1))
	if err != nil || optimal == nil {
		return nil, solve.NodeInfeasible, err
	}
	w.remember(n, optimal)
	if n.left == 0 && w.candidates(n, nil) == nil {
		hopeful, err := w.raiseThreshold(n)
		if err != nil || !hopeful {
			return nil, solve.NodeDominated, err
		}
	}
	if w.candidates(n, nil) != nil {
		return nil, solve.NodeBranched, nil
	}
	if w.run.Options.Pessimistic {
		forced, err = w.tryWorstTie(n, optimal)
		return forced, solve.NodeBranched, err
	}
	// While the optimal reply stays feasible, further binaries only take ties away from the leader.
	_, err = w.offerTie(n, w.ties.Best)
	return optimal, solve.NodeBranched, err
}

// tryWorstTie offers a node's decision with its worst tie, and returns a tie that does not beat the incumbent afterwards.
func (w *worker) tryWorstTie(n *node, optimal *reply) (*reply, error) {
	bad := w.run.Cutoff() - w.ownCost(n.decision) + numeric.Optimality/10
	worst, status, err := w.solveAt(w.worstTies, n, optimal.cost)
	if err = method.IgnoreDoubt(err); err != nil {
		return nil, err
	}
	if worst == nil && status != milp.Unbounded || worst != nil && worst.leaderCost < bad {
		worst, err = w.offerTie(n, w.ties.Worst)
	}
	if worst == nil { // ties are arbitrarily bad, so any binary may be the one that helps
		return &reply{support: slices.Clone(n.open)}, err
	}
	worst.cost = optimal.cost
	w.remember(n, worst)
	return worst, err
}

// offerTie offers the tie that choose picks at a node's decision, and returns it, or nil if there is none.
func (w *worker) offerTie(n *node, choose tieChoice) (*reply, error) {
	f := w.run.Form
	optimal, err := w.replies.solve(w.run.Context(), n.decision, math.Inf(1))
	if err != nil || optimal.Status != milp.Optimal {
		return nil, err
	}
	point := w.point(n.decision)
	for k, j := range f.FollowerCols {
		point[j] = optimal.X[k]
	}
	tie, err := choose(w.run.Context(), point)
	if err == nil && tie.Status == milp.Unbounded && !w.run.Options.Pessimistic {
		err = method.ErrUnbounded
	}
	if err != nil || tie.Status != milp.Optimal {
		return nil, err
	}
	values := make([]float64, len(f.FollowerCols))
	for k, j := range f.FollowerCols {
		values[k] = tie.Point[j]
	}
	_, err = w.run.Offer(tie.Point)
	return w.layout.newReply(values), err
}

type tieChoice = func(ctx context.Context, point []float64) (solve.Reply, error)
