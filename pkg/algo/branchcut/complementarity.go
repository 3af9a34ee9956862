package branchcut

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

// kktSearch is the tree's client for an LP follower. The relaxation holds the follower's
// dual feasibility, and complementarity is enforced by branching, with no big-M.
type kktSearch struct {
	reporter
	techniques
	node   Node
	system *kkt.System
	stall  stall
}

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
	run := s.run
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
	s.node.forget()
	// The products add up to the follower's duality gap. Pairs come before integrality: they move the bound far more.
	if gap > numeric.Feasibility/1000 {
		if err := s.apply(&s.node, s.stall.allowsCuts(w)); err != nil || w.Decided() {
			return err
		}
	} else if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	} else if err := accept(run, w, w.Rounded()); err != nil || w.Decided() || worst == none {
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
