package support

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// In a zero-sum game the threshold is known without a program: every reply that does not beat the incumbent must be
// shut out, optimal or not. So the follower may be integer, and is solved to the end only at a decision that may be better.

// isIntegerGame reports whether the follower is integer, and is opposed in a game whose Benders cuts are weak.
func isIntegerGame(s *structure.Structure) bool {
	return !s.LinearFollower && s.Game != nil && !s.Game.Monotone && structure.TiesAreEqual(s.Form)
}

// cutoff is the cost from which a decision is of no interest.
func (s *search) cutoff() float64 { return min(s.run.Cutoff(), s.target) }

// examineGame is [worker.examine] for an integer game.
func (w *worker) examineGame(n *node) (forced *reply, fate solve.Fate, err error) {
	if w.candidates(n, nil) != nil {
		return nil, solve.NodeBranched, nil
	}
	if err := w.loadGame(); err != nil {
		return nil, "", err
	}
	if err := w.seekBlocker(n); err != nil || w.candidates(n, nil) != nil {
		return nil, solve.NodeBranched, err
	}
	solution, err := w.solveMILP(w.replies, n, math.Inf(1), milp.Limits{})
	if err != nil || solution.Status != milp.Optimal {
		return nil, solve.NodeInfeasible, err
	}
	optimal, point := w.layout.newReply(solution.X), w.point(n.decision)
	for k, j := range w.run.Form.FollowerCols {
		point[j] = solution.X[k]
	}
	w.remember(n, optimal)
	improved, err := w.run.Offer(point)
	if improved {
		w.best = slices.Clone(n.decision)
	}
	return optimal, solve.NodeBranched, err
}

// needsTooMany reports whether more of the replies to be shut out have disjoint supports than a node has binaries left.
func (w *worker) needsTooMany(n *node) bool {
	if w.zeroSum == 0 || n.left < 2 || slices.ContainsFunc(w.gainful, n.open.has) {
		return false
	}
	used, disjoint := newSet(len(w.layout.limits)), 0
	w.blockers(n, func(r *reply) {
		if r.support.common(used) == 0 {
			disjoint++
			for k := range used {
				used[k] |= r.support[k] & n.open[k]
			}
		}
	})
	return disjoint > n.left
}

func (w *worker) loadGame() (err error) {
	if w.replies != nil {
		return nil
	}
	l := w.layout
	exposure := make([]float64, len(l.follower.Cost))
	for _, limits := range l.limits {
		for _, ban := range limits {
			exposure[ban.index] += 1 / max(l.follower.Upper[ban.index], 1)
		}
	}
	if w.modest, err = l.load(w.run.Engine, exposure, nil, l.follower.Cost); err != nil {
		return err
	}
	w.replies, err = l.load(w.run.Engine, l.follower.Cost, nil, nil)
	return err
}

// modestNodes limits the search for a reply that is just good enough.
const modestNodes = 20

// seekBlocker remembers a reply that rules out a node's own decision, if it finds one.
func (w *worker) seekBlocker(n *node) error {
	most := (w.ownCost(n.decision) - w.cutoff()) / w.zeroSum
	if !numeric.Finite(most) {
		return nil
	}
	var solution milp.Solution
	var err error
	if w.target < w.run.Cutoff() { // a low target is met by replies with far smaller supports than an optimal one has
		solution, err = w.solveMILP(w.modest, n, most, milp.Limits{Nodes: modestNodes})
	}
	if solution.X == nil {
		solution, err = w.solveMILP(w.replies, n, math.Inf(1), milp.Limits{HasCutoff: true, Cutoff: most, FirstPoint: true})
	}
	if solution.X != nil {
		w.remember(n, w.layout.newReply(solution.X))
	}
	return method.IgnoreDoubt(err)
}

func (w *worker) solveMILP(p *program, n *node, most float64, limits milp.Limits) (milp.Solution, error) {
	w.solves++
	p.narrow(n.decision, most)
	return p.model.Solve(w.run.Context(), limits)
}

// searchGame finds a good decision, and then raises the bound by searches for ever higher targets. The last one is the incumbent.
func (s *search) searchGame(depth int, bound float64, workers []*worker) error {
	if err := workers[0].climb(depth); err != nil {
		return err
	}
	for _, share := range targetShares {
		s.target = bound + share*(s.run.Cutoff()-bound)
		if !numeric.Finite(s.target) || math.IsNaN(s.target) {
			break
		}
		if err := s.searchTo(depth, workers); err != nil {
			return err
		}
		s.run.RaiseBound(s.cutoff())
	}
	s.target = math.Inf(1)
	return s.searchTo(depth, workers)
}

// targetShares say how far the targets lie from the first bound to the incumbent.
var targetShares = []float64{0.25, 0.5, 0.75}

// climb builds a decision greedily, and then exchanges one or two of its binaries for as long as that improves it.
func (w *worker) climb(depth int) error {
	for size := range depth {
		if err := w.extend(w.best, min(2, size+1-len(w.best))); err != nil {
			return err
		}
	}
	for cutoff := math.Inf(1); w.cutoff() < cutoff; {
		cutoff = w.cutoff()
		start := w.best
		for a := 0; a < len(start) && w.cutoff() == cutoff; a++ {
			for b := a; b < len(start) && w.cutoff() == cutoff; b++ {
				kept := slices.DeleteFunc(slices.Clone(start), func(k int) bool { return k == start[a] || k == start[b] })
				if err := w.extend(kept, min(2, depth-len(kept))); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// extend settles the decisions that add at most count binaries to one.
func (w *worker) extend(decision []int, count int) error {
	n := w.root(count)
	n.decision = slices.Clone(decision)
	for _, k := range decision {
		n.open.remove(k)
	}
	return w.resume(n)
}
