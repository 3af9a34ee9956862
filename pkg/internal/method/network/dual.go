package network

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// roundEvery is the number of nodes from one rounding of the LP's solution to the next.
const roundEvery = 16

// dualised is the leader's problem over the follower's dual: the binaries, a potential for each node, and a rent for each finite capacity.
func dualised(game *structure.NetworkGame) *milp.Problem {
	p := game.Leader.Clone()
	potentials := len(p.Cost)
	for _, supply := range game.Supply {
		p.AddColumn(-supply, math.Inf(-1), math.Inf(1), false)
	}
	p.Lower[len(p.Cost)-1], p.Upper[len(p.Cost)-1] = 0, 0
	for a, penalty := range penalties(game) {
		arc := &game.Arcs[a]
		row := milp.Row{Lower: math.Inf(-1), Upper: arc.Cost}
		if arc.From != arc.To {
			row.Append(potentials+arc.From, 1)
			row.Append(potentials+arc.To, -1)
		}
		if numeric.Finite(arc.Capacity) {
			row.Append(p.AddColumn(arc.Capacity, 0, math.Inf(1), false), -1)
		}
		for _, x := range arc.Bans {
			if penalty > 0 {
				row.Append(x, -penalty)
			}
		}
		p.Rows = append(p.Rows, row)
	}
	p.AddColumn(game.Offset, 1, 1, false)
	return p
}

func searchDual(run *reformulate.Run, game *structure.NetworkGame) (solve.Verdict, error) {
	p := dualised(game)
	search := tree.NewSearch(p)
	reporter := method.Reporter{Run: run, Label: func(x int) string { return game.Name(run.Form, x) }}
	for thread := range max(run.Options.Threads, 1) {
		lp, err := run.Engine.Load(p)
		if err != nil {
			return solve.Unproved, err
		}
		defer lp.Close()
		follower, err := solve.NewFollower(run.Form, run.Engine)
		if err != nil {
			return solve.Unproved, err
		}
		defer follower.Close()
		client := &dualClient{Reporter: reporter, game: game, budgets: budgetsOf(game.Leader), follower: follower}
		if thread == 0 { // a point before the first LP, which may be large
			if err := method.IgnoreDoubt(client.answer(nil)); err != nil {
				return solve.Unproved, err
			}
		}
		search.AddWorker(lp, client).ReportsPruned = run.Tracing()
	}
	bound, err := search.Run(run.Context())
	return method.Conclude(run, bound, err)
}

type dualClient struct {
	method.Reporter
	game     *structure.NetworkGame
	budgets  budgets
	follower *solve.Follower
	cuts     tree.RootCuts
}

// Finish leaves the LP's solution out of the trace, since it is no point of the problem.
func (c *dualClient) Finish(w *tree.Worker, fate tree.Fate) {
	w.X = w.X[:0]
	c.Reporter.Finish(w, fate)
}

func (c *dualClient) Decide(w *tree.Worker) error {
	candidates := w.Fractional(w.Integers())
	if len(candidates) == 0 {
		return c.settle(w)
	}
	if w.Round == 0 && w.ID%roundEvery == 1 {
		if err := c.answer(c.rounded(w.X)); err != nil {
			return err
		}
	}
	for _, cut := range c.cuts.Round(w) {
		w.AddCut(cut)
	}
	if w.Decided() {
		return nil
	}
	return w.Branch(candidates)
}

// settle closes a node with a whole solution, unless that owes its value to the tolerances.
func (c *dualClient) settle(w *tree.Worker) error {
	if err := c.answer(slices.DeleteFunc(slices.Clone(w.Integers()), func(x int) bool { return w.X[x] < 0.5 })); err != nil {
		return err
	}
	if w.Bound >= c.Cutoff() || !splitAnywhere(w) {
		w.Close(tree.Solved)
	}
	return nil
}

// splitAnywhere branches on the first open binary, and reports whether there was one.
func splitAnywhere(w *tree.Worker) bool {
	x := slices.IndexFunc(w.Integers(), func(x int) bool { return w.Lower[x] < w.Upper[x] })
	if x >= 0 {
		w.SplitAround(x, math.Round(w.X[x]))
	}
	return x >= 0
}

// rounded raises the binaries that the LP uses, the most used first, while the budgets last.
func (c *dualClient) rounded(values []float64) (raised []int) {
	order := make([]int, len(c.game.Leader.Cost))
	for x := range order {
		order[x] = x
	}
	slices.SortStableFunc(order, func(x, y int) int { return cmp.Compare(values[y], values[x]) })
	left := c.budgets.left()
	for _, x := range order {
		if c.budgets.affords(left, x) && (values[x] > numeric.Integrality || c.budgets.mends(left, x)) {
			raised = append(raised, x)
			c.budgets.spend(left, x)
		}
	}
	return raised
}

// answer offers a decision with the follower's reply, if the budgets allow it.
func (c *dualClient) answer(raised []int) error {
	left := c.budgets.left()
	for _, x := range raised {
		c.budgets.spend(left, x)
	}
	if !c.budgets.hold(left) {
		return nil
	}
	reply, err := c.follower.Reply(c.Run.Context(), c.game.Point(raised, nil))
	if err != nil {
		return err
	}
	if reply.Status != milp.Optimal {
		return milp.ErrDoubtful
	}
	_, err = c.Run.Offer(reply.Point)
	return err
}
