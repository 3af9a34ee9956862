package branchcut

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/internal/kkt"
	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// kktSearch is the tree's client for an LP follower. The relaxation holds the follower's
// dual feasibility, and complementarity is enforced by branching, with no big-M.
type kktSearch struct {
	reporter
	Node
	techniques
	system   *kkt.System
	follower *solve.Follower // nil without the heuristic
	effort   effort
	stall    stall
}

func (s *kktSearch) Prepare(*tree.Worker) error { return nil }

// index is the place of a pair's row or column among the relaxation's.
func (s *kktSearch) index(p kkt.Pair) int {
	if p.IsRow {
		return len(s.system.Problem.Cost) + p.Index
	}
	return p.Index
}

// undecided reports whether the node leaves both sides of a pair open.
func (s *kktSearch) undecided(w *tree.Worker, p kkt.Pair) bool {
	v, bound := s.index(p), s.system.Bound(p)
	return w.Upper[p.Multiplier] > 0 && (p.Upper && w.Lower[v] < bound || !p.Upper && w.Upper[v] > bound)
}

func (s *kktSearch) Decide(w *tree.Worker) error {
	run := s.Node.run
	worst, worstProduct, gap := none, -1.0, 0.0
	for k, p := range s.system.Pairs {
		if !s.undecided(w, p) {
			continue
		}
		product := 0.0
		if multiplier := w.X[p.Multiplier]; multiplier > 0 {
			product = multiplier * max(s.system.Slack(p, w.X), 0)
		}
		if gap += product; product > worstProduct {
			worst, worstProduct = k, product
		}
	}
	unbounded := math.IsInf(w.Value, -1) || mayBeEndless(w, nil)
	switch {
	case unbounded && worst == none:
		return settleByEngine(run, w)
	case unbounded:
		s.split(w, s.system.Pairs[worst])
		return nil
	}
	s.forget()
	if err := s.improveAndSeparate(&s.Node, s.stall.allowsCuts(w)); err != nil || w.Decided() {
		return err
	}
	if err := s.branch(&s.Node); err != nil || w.Decided() {
		return err
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	// The products add up to the follower's duality gap.
	if gap <= numeric.Feasibility/1000 {
		if err := accept(run, w, w.Rounded()); err != nil || w.Decided() || worst == none {
			return err
		}
	}
	if err := s.tryReply(w); err != nil {
		return err
	}
	s.split(w, s.system.Pairs[worst])
	return nil
}

func (s *kktSearch) split(w *tree.Worker, p kkt.Pair) {
	tight := tree.AtMost(s.index(p), s.system.Bound(p))
	if p.Upper {
		tight = tree.AtLeast(s.index(p), s.system.Bound(p))
	}
	w.AddChild(tight)
	w.AddChild(tree.AtMost(p.Multiplier, 0))
}

// tryReply proposes the LP's leader decision with the follower's best reply to it.
func (s *kktSearch) tryReply(w *tree.Worker) error {
	run := s.Node.run
	if s.follower == nil || !s.effort.allows(w, 20*s.effort.tries) {
		return nil
	}
	point := run.Form.Rounded(w.X)
	reply, err := s.follower.Reply(run.Context(), point)
	if err == nil && reply.Status == milp.Optimal {
		reply, err = s.follower.BestTie(run.Context(), point, reply.FollowerCost, run.Cutoff())
	}
	if err != nil || reply.Status != milp.Optimal {
		return ignoreDoubt(err)
	}
	improved, err := run.Try(reply.Point)
	if improved {
		s.effort.hits++
	}
	return err
}

func kktLabel(f *solve.Form, system *kkt.System) func(int) string {
	return func(index int) string {
		if index < len(f.Cost) {
			return f.Name(index)
		}
		if row := index - len(system.Problem.Cost); row >= 0 {
			return fmt.Sprintf("%.4g · %s", f.RowScale[row], f.Problem.Rows[row].Name)
		}
		for _, p := range system.Pairs {
			if p.Multiplier == index && p.IsRow {
				return "multiplier of " + f.Problem.Rows[p.Index].Name
			} else if p.Multiplier == index {
				return "multiplier of a bound on " + f.Name(p.Index)
			}
		}
		return "multiplier"
	}
}

// strongDualityCuts are the inequality of Kleinert, Labbé, Plein and Schmidt (2021), written for the node's
// bounds on the leader. Without it nothing ties the multipliers to the point until a pair is branched on.
type strongDualityCuts struct {
	system       *kkt.System
	lower, upper []float64
	coefs        []float64
}

func (*strongDualityCuts) Name() string { return strongDuality }

func (c *strongDualityCuts) Separate(n *Node) error {
	f, w := n.run.Form, n.worker
	if w.Depth > 0 && (w.Decision[0].Index >= len(f.Cost) || f.IsFollower[w.Decision[0].Index]) {
		return nil // the leader's bounds are the parent's
	}
	c.lower, c.upper = append(c.lower[:0], f.Lower...), append(c.upper[:0], f.Upper...)
	for _, j := range f.Linking {
		c.lower[j], c.upper[j] = w.Lower[j], w.Upper[j]
	}
	row, ok := c.system.StrongDuality(c.lower, c.upper)
	if !ok {
		return nil
	}
	c.coefs = append(c.coefs[:0], make([]float64, len(w.X))...)
	for k, j := range row.Index {
		c.coefs[j] = -row.Value[k]
	}
	n.addCut(w.TidyCut(c.coefs, -row.Upper))
	return nil
}
