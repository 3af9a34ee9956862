package tolls

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and Description says what it does.
const (
	Name        = "toll-paths"
	Description = "branch and bound over the paths that some tolls make cheapest"
)

// Solve is like [solve.Algorithm.Search].
func (p *Plan) Solve(run *reformulate.Run) (solve.Verdict, error) {
	for _, t := range p.travellers {
		run.Count(Name, float64(len(t.paths)))
	}
	search := tree.NewSearch(p.problem)
	for range max(run.Options.Threads, 1) {
		lp, err := run.Engine.Load(p.problem)
		if err != nil {
			return solve.Unproved, err
		}
		defer lp.Close()
		w := search.AddWorker(lp, &client{Reporter: method.Reporter{Run: run, Label: p.label}, plan: p})
		w.ReportsPruned = run.Tracing()
		defer func() { run.Count(method.Iterations, float64(w.Iterations)) }()
	}
	bound, err := search.Run(run.Context())
	return method.Conclude(run, bound, err)
}

func (p *Plan) label(index int) string { return fmt.Sprintf("column %d", index) }

// Finish traces a node with the point that its tolls give, since the LP's columns are not the form's.
func (c *client) Finish(w *tree.Worker, fate tree.Fate) {
	if !c.Run.Tracing() {
		return
	}
	own := w.X
	if len(own) > 0 {
		w.X = c.plan.tollsOf(own).point()
	}
	c.Reporter.Finish(w, fate)
	w.X = own
}

type client struct {
	method.Reporter
	plan   *Plan
	effort method.Effort
	work   int
}

func (c *client) Decide(w *tree.Worker) error {
	candidates := w.Fractional(w.Integers())
	if len(candidates) == 0 || c.effort.Allows(w, c.work) {
		if err := c.improve(w.X); err != nil {
			return err
		}
	}
	switch {
	case w.Bound >= c.Cutoff():
		w.Close(tree.Solved)
	case len(candidates) > 0:
		return w.Branch(candidates)
	default:
		w.Rounded() // which branches if the solution owes its value to the tolerance
	}
	return nil
}

func (c *client) improve(x []float64) error {
	s := c.plan.tollsOf(x)
	c.work += s.climb()
	if s.cost() >= c.Cutoff() {
		return nil
	}
	improved, err := c.Run.Try(s.point())
	if improved {
		c.effort.Hit()
	}
	return err
}
