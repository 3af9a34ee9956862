package branchcut

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/kkt"
	"stackelberg.example/bilevel/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	strongDuality = "strong-duality"
	bestTie       = "best-tie"
)

// Algorithm is the default solver. Its zero value uses every built-in technique where its assumptions hold.
type Algorithm struct {
	// Without names the [Techniques] to switch off. The result stays exact.
	Without []string
	// Separators, Heuristics and Branchers are the user's own, and are asked before the
	// built-in ones. With more than one thread they must be safe for concurrent use.
	Separators []Separator
	Heuristics []Heuristic
	Branchers  []Brancher
}

// Name returns "branch-and-cut".
func (Algorithm) Name() string { return "branch-and-cut" }

// Accepts refuses a continuous linking variable together with an integer follower.
func (a Algorithm) Accepts(f *solve.Form) error {
	for _, name := range a.Without {
		if !slices.Contains(Techniques(), name) {
			return &solve.OptionError{Option: "without", Reason: fmt.Sprintf("there is no technique %q; choose from %s", name, strings.Join(Techniques(), ", "))}
		}
	}
	x, continuous := f.ContinuousLinking()
	if y, integer := f.IntegerFollower(); continuous && integer {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "integer linking variables or a continuous follower",
			Culprit: fmt.Sprintf("the linking variable %q is continuous and the follower's %q is integer", f.Name(x), f.Name(y)), Instead: "yue"}
	}
	return nil
}

func (a Algorithm) uses(technique string) bool { return !slices.Contains(a.Without, technique) }

// Search implements [solve.Algorithm].
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	f := run.Form
	if ray, err := f.FollowerRay(run.Context(), run.Engine); err != nil || ray != nil {
		return solve.Exhausted, err
	}
	c := &crew{algorithm: a, run: run}
	defer c.close()
	var err error
	if _, integer := f.IntegerFollower(); !integer && f.LinkingObstacle() != "" {
		err = c.hireForComplementarity()
	} else {
		var p *plan
		if p, err = newPlan(run, a.uses); err != nil {
			return solve.Unproved, err
		}
		if k := findKnapsackGame(p); k != nil && a.uses(knapsackProgram) && len(a.Separators)+len(a.Heuristics)+len(a.Branchers) == 0 {
			return solve.Exhausted, k.solve(run)
		}
		err = c.hireForValues(p)
	}
	if err != nil {
		return solve.Unproved, err
	}
	bound, err := c.search.Run(run.Context())
	switch {
	case errors.Is(err, errUnbounded):
		return solve.NoFiniteOptimum, nil
	case err == nil && bound >= run.Cutoff():
		return solve.Exhausted, nil
	case err == nil:
		run.SetNote("no proof: some nodes could not be settled, because of numerical trouble or a linking variable without bounds")
	}
	run.RaiseBound(bound)
	return solve.Unproved, err
}

// crew is the workers of one search, and what they hold.
type crew struct {
	algorithm Algorithm
	run       *solve.Run
	search    *tree.Search
	nodes     []*Node
	resources []interface{ Close() }
}

func (c *crew) close() {
	for _, r := range c.resources {
		r.Close()
	}
	for _, n := range c.nodes {
		c.run.Count("simplex iterations", float64(n.worker.Iterations))
		if n.oracle != nil {
			c.run.Count("follower solves", float64(n.oracle.solves))
			c.run.Count("fwork", float64(n.oracle.work))
		}
		for name, count := range n.counts {
			c.run.Count(name+" cuts", count)
		}
	}
}

// enlist gives a client its LP and its worker, and starts its techniques with the user's.
func (c *crew) enlist(client tree.Client, n *Node, t *techniques) error {
	lp, err := c.run.Engine.Load(c.search.Problem())
	if err != nil {
		return err
	}
	n.run, n.counts, n.worker = c.run, map[string]float64{}, c.search.AddWorker(lp, client)
	n.worker.ReportsPruned = c.run.Tracing()
	n.worker.Reliability = int(knob("REL", 2))
	c.resources, c.nodes = append(c.resources, lp), append(c.nodes, n)
	a := c.algorithm
	t.separators, t.heuristics, t.branchers = slices.Clone(a.Separators), slices.Clone(a.Heuristics), slices.Clone(a.Branchers)
	return nil
}

func (c *crew) hireForComplementarity() error {
	run, a := c.run, c.algorithm
	system := kkt.New(run.Form)
	if a.uses(strongDuality) {
		if err := ignoreDoubt(system.Tighten(run.Context(), run.Engine)); err != nil {
			return err
		}
	}
	c.search = tree.NewSearch(system.Problem)
	for range max(run.Options.Threads, 1) {
		s := &kktSearch{reporter: reporter{run: run, label: kktLabel(run.Form, system)}, system: system}
		if err := c.enlist(s, &s.Node, &s.techniques); err != nil {
			return err
		}
		if a.uses(strongDuality) {
			s.separators = append(s.separators, &strongDualityCuts{system: system})
		}
		if a.uses(bestTie) {
			var err error
			if s.follower, err = solve.NewFollower(run.Form, run.Engine); err != nil {
				return err
			}
			c.resources = append(c.resources, s.follower)
		}
	}
	return nil
}

func (c *crew) hireForValues(p *plan) error {
	run, a := c.run, c.algorithm
	endless, err := descendsForEver(run)
	if err != nil {
		return err
	}
	c.search = tree.NewSearch(p.relaxation, p.watchedRows()...)
	for range max(run.Options.Threads, 1) {
		s := &valueSearch{reporter: reporter{run: run, label: p.label, endless: endless}}
		if err := c.enlist(s, &s.Node, &s.techniques); err != nil {
			return err
		}
		count := len(p.tenders)
		s.plan, s.tenderValues, s.around, s.ranges = p, make([]float64, count), make([]interval, count), make([]interval, count)
		if s.oracle, err = newOracle(p, run.Engine); err != nil {
			return err
		}
		c.resources = append(c.resources, s.oracle.model)
		s.boundsFollower = a.uses(followerBound)
		if a.uses(generalCuts) {
			s.separators = append(s.separators, &rootCuts{})
		}
		if a.uses(interdiction) {
			s.separators = append(s.separators, &bendersCuts{})
		}
		if a.uses(improvingDirection) && p.game == nil {
			if sep, _ := newDirectionCuts(&s.Node); sep != nil {
				s.separators = append(s.separators, sep)
			}
		}
		if a.uses(improvingSolution) && (p.game == nil || knob("GS", 0) == 1) {
			s.separators = append(s.separators, &solutionCuts{})
		}
		if a.uses(tenderBranching) {
			s.branchers = append(s.branchers, tenderBrancher{})
		}
		if a.uses(linkingBranching) {
			s.branchers = append(s.branchers, linkingBrancher{})
		}
	}
	return nil
}

var _ = math.Inf
