package complementarity

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off where branching on the linking variables applies too, and StrongDualityName switches off its cuts.
const (
	Name              = "complementarity"
	StrongDualityName = "strong-duality"
)

// closedGap is the follower's duality gap below which a point is offered for verification.
const closedGap = numeric.Feasibility / 1000

// Options say what helps the search.
type Options struct {
	StrongDuality, BestTie bool
	// PlugIns, if not nil, is called once per worker. What it returns gets each node before the search's own
	// techniques do, with whether cuts are still wanted, and may cut, branch or leave the node alone.
	PlugIns func(w *tree.Worker) func(cuts bool) error
}

// Suits reports whether the method is needed, or is likely to be shorter than branching on the linking variables.
func Suits(s *structure.Structure) bool {
	const pairsPerLinking = 4
	f := s.Form
	return s.LinearFollower && (!s.FiniteDecisions || s.Game == nil && len(f.FollowerCols)+len(f.FollowerRows) <= pairsPerLinking*len(f.Linking) && !hasFreeGain(s))
}

// hasFreeGain reports whether only the follower's optimality holds back a column that the leader gains from, as with a delay
// written "z >= y + x - 1". The relaxation then has no bound to steer by until that column's pairs are branched on.
func hasFreeGain(s *structure.Structure) bool {
	f := s.Form
	return slices.ContainsFunc(f.FollowerCols, func(j int) bool {
		return f.Cost[j] < 0 && !numeric.Finite(f.Upper[j]) && !s.Locks[j][structure.Up] ||
			f.Cost[j] > 0 && !numeric.Finite(f.Lower[j]) && !s.Locks[j][structure.Down]
	})
}

// Solve is like [solve.Algorithm.Search].
func Solve(run *reformulate.Run, opts Options) (solve.Verdict, error) {
	run.Count(Name, 1)
	system := kkt.New(run.Form)
	if opts.StrongDuality {
		if err := method.IgnoreDoubt(system.Tighten(run.Context(), run.Engine)); err != nil {
			return solve.Unproved, err
		}
	}
	search := tree.NewSearch(system.Problem)
	for range max(run.Options.Threads, 1) {
		if err := run.Err(); err != nil {
			return solve.Unproved, err
		}
		lp, err := run.Engine.Load(system.Problem)
		if err != nil {
			return solve.Unproved, err
		}
		defer lp.Close()
		c := &client{Reporter: method.Reporter{Run: run, Label: label(run.Form, system)}, options: opts, system: system, ties: method.BestTie{Run: run}}
		defer c.ties.Close()
		w := search.AddWorker(lp, c)
		defer func() { run.Count(method.Iterations, float64(w.Iterations)) }()
		w.ReportsPruned = run.Tracing()
		if opts.PlugIns != nil {
			c.plugIns = opts.PlugIns(w)
		}
	}
	bound, err := search.Run(run.Context())
	return method.Conclude(run, bound, err)
}

// client decides the nodes of one worker.
type client struct {
	method.Reporter
	options Options
	system  *kkt.System
	plugIns func(cuts bool) error
	ties    method.BestTie
	duality dualityCuts
	stall   method.Stall
}

// improve lets plug-ins, the heuristic and the cuts work on a node whose solution is not complementary, until one changes it.
func (s *client) improve(w *tree.Worker) (err error) {
	cuts, f := s.stall.AllowsCuts(w), s.Run.Form
	if s.plugIns != nil {
		err = s.plugIns(cuts)
	}
	fractional := func(j int) bool { return f.Integer[j] && !numeric.Integral(w.X[j]) }
	if err == nil && !w.Decided() && s.options.BestTie && !slices.ContainsFunc(f.Linking, fractional) && s.ties.Due(w) {
		err = s.complete(f.Rounded(w.X))
	}
	if err == nil && !w.Decided() && s.options.StrongDuality && cuts {
		s.duality.separate(s.Run, w, s.system)
	}
	return err
}

func (s *client) complete(decision []float64) error {
	optimum, err := s.ties.FollowerOptimum(decision)
	if err == nil && numeric.Finite(optimum) {
		_, _, err = s.ties.Complete(decision, optimum)
	}
	return err
}

// index is the place of a pair's row or column among the relaxation's.
func (s *client) index(p kkt.Pair) int {
	if p.IsRow {
		return len(s.system.Problem.Cost) + p.Index
	}
	return p.Index
}

// undecided reports whether the node leaves both sides of a pair open.
func (s *client) undecided(w *tree.Worker, p kkt.Pair) bool {
	v, bound := s.index(p), s.system.Bound(p)
	return w.Upper[p.Multiplier] > 0 && (p.Upper && w.Lower[v] < bound || !p.Upper && w.Upper[v] > bound)
}

func (s *client) Decide(w *tree.Worker) error {
	run := s.Run
	worst, worstProduct, gap := -1, -1.0, 0.0
	for k, p := range s.system.Pairs {
		if !s.undecided(w, p) {
			continue
		}
		product := 0.0
		if multiplier := w.X[p.Multiplier]; multiplier > 0 {
			product = multiplier * max(s.system.Slack(p, w.X), 0)
		}
		gap += product
		if product > worstProduct {
			worst, worstProduct = k, product
		}
	}
	unbounded := math.IsInf(w.Value, -1) || method.MayBeEndless(w, nil)
	switch {
	case unbounded && worst < 0:
		return method.SettleByEngine(run, w)
	case unbounded:
		s.split(w, s.system.Pairs[worst])
		return nil
	}
	// The products add up to the follower's duality gap. Pairs come before integrality: they move the bound far more.
	if gap > closedGap {
		if err := s.improve(w); err != nil || w.Decided() {
			return err
		}
	} else if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	} else if err := method.Accept(run, w, w.Rounded()); err != nil || w.Decided() || worst < 0 {
		return err
	}
	s.split(w, s.system.Pairs[worst])
	return nil
}

func (s *client) split(w *tree.Worker, p kkt.Pair) {
	tight := tree.AtMost(s.index(p), s.system.Bound(p))
	if p.Upper {
		tight = tree.AtLeast(s.index(p), s.system.Bound(p))
	}
	w.AddChild(tight)
	w.AddChild(tree.AtMost(p.Multiplier, 0))
}

func label(f *solve.Form, system *kkt.System) func(int) string {
	return func(index int) string {
		if index < len(f.Cost) {
			return f.Name(index)
		}
		if row := index - len(system.Problem.Cost); row >= 0 {
			if f.RowScale[row] == 1 {
				return f.Problem.Rows[row].Name
			}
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
