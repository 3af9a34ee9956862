package budget

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name is the method's name in --without, and its counter of the decisions that a reply has ruled out.
const Name = "small-budget"

// countJudged counts the decisions that went to the engine.
const countJudged = "decisions judged"

// maxEnumerated is the number of decisions up to which a game that is not zero-sum is enumerated. Nothing bounds them here,
// while branch and cut has the high point.
const maxEnumerated = 1e5

// Applies reports whether the leader chooses a few items that make the follower's problem other than just smaller.
func Applies(s *structure.Structure) bool {
	d := s.Decisions
	if d == nil || !d.Loosens {
		return false
	}
	return s.ZeroSum > 0 || s.LinearFollower && structure.Subsets(len(d.Items), d.Most) <= maxEnumerated
}

// game is what all threads share. It does not change once the search has begun.
type game struct {
	run *reformulate.Run
	*structure.Decisions
	zeroSum bool
	// class is by item, and equal for items that are interchangeable.
	class []int
	// origin has a reply to the empty decision. It is nil if the engine has to judge every decision.
	origin *tableau
	// A reply of the tableau costs the leader emptyCost, plus the chosen items' itemCost, less its damage. No itemCost is below leastCost, nor is zero.
	emptyCost, leastCost float64
	itemCost             []float64
}

// Solve searches a problem that has [structure.Structure.Decisions].
func Solve(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	g := &game{run: run, Decisions: s.Decisions, zeroSum: s.ZeroSum > 0, itemCost: make([]float64, len(s.Decisions.Items))}
	err := g.solve()
	if errors.Is(err, errUnbounded) {
		return solve.NoFiniteOptimum, nil
	}
	return solve.Exhausted, err
}

func (g *game) solve() error {
	if err := g.offerEmpty(); err != nil {
		return err
	}
	if err := g.prepare(); err != nil {
		return err
	}
	if err := g.bound(); err != nil {
		return err
	}
	first, err := newSearcher(g)
	if err != nil {
		return err
	}
	defer first.close()
	if err := first.climb(); err != nil {
		return err
	}
	return g.prove(first)
}

// offerEmpty gives the run a point before the tableau is built, which takes long on a large follower.
func (g *game) offerEmpty() error {
	j, err := newJudge(g)
	if err != nil {
		return err
	}
	defer j.close()
	_, err = j.settle(nil)
	return err
}

func (g *game) prepare() error {
	f := g.run.Form
	g.class = interchangeable(f, g.Items)
	if !g.zeroSum {
		return nil
	}
	reply, err := g.firstReply()
	if err != nil || reply == nil {
		return err
	}
	p := newProgram(f, g.Decisions, reply)
	if p.delicate() || len(p.rows)*p.columns > maxEntries {
		return nil
	}
	g.emptyCost = f.CostAt(g.point(nil)) - p.fixedDamage
	for item, it := range g.Items {
		g.itemCost[item] = f.Cost[it.Col]*it.Step() - p.heldDamage[item]
	}
	g.leastCost, g.origin = min(0, slices.Min(g.itemCost)), newTableau(p)
	return g.origin.prepare(g.run.Context())
}

// firstReply has values for the follower's integers that no item forces. It is nil if none are known.
func (g *game) firstReply() ([]float64, error) {
	f, point, free := g.run.Form, g.point(nil), 0
	for _, j := range f.FollowerCols {
		if f.Integer[j] {
			free++
		}
	}
	for _, it := range g.Items {
		free -= len(it.Forces)
	}
	if free == 0 {
		return point, nil
	}
	follower, err := solve.NewFollower(f, g.run.Engine)
	if err != nil {
		return nil, err
	}
	defer follower.Close()
	reply, err := follower.Reply(g.run.Context(), point)
	return reply.Point, err
}

// bound raises the bound to that of one reply that is feasible after every decision, or else to that of the high point.
func (g *game) bound() error {
	run := g.run
	if g.origin != nil {
		robust, err := milp.SolveLP(run.Context(), run.Engine, g.origin.robust(), milp.Limits{})
		if err != nil {
			return err
		}
		if robust.Status == milp.Optimal {
			run.RaiseBound(g.emptyCost + float64(g.Most)*g.leastCost - g.origin.damageUnit*robust.Objective)
			return nil
		}
	}
	highPoint, err := milp.SolveLP(run.Context(), run.Engine, run.Form.HighPoint(), milp.Limits{})
	if err == nil && !math.IsInf(highPoint.Bound, 0) {
		run.RaiseBound(highPoint.Bound)
	}
	return err
}
