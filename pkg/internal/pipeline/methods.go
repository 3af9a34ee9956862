package pipeline

import (
	"stackelberg.example/bilevel/pkg/internal/method/budget"
	"stackelberg.example/bilevel/pkg/internal/method/cliques"
	"stackelberg.example/bilevel/pkg/internal/method/covers"
	"stackelberg.example/bilevel/pkg/internal/method/knapsack"
	"stackelberg.example/bilevel/pkg/internal/method/network"
	"stackelberg.example/bilevel/pkg/internal/method/offers"
	"stackelberg.example/bilevel/pkg/internal/method/regions"
	"stackelberg.example/bilevel/pkg/internal/method/support"
	"stackelberg.example/bilevel/pkg/internal/method/tolls"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Method is a search for problems of one structure.
type Method struct {
	// Name switches it off, and Description says what it does.
	Name, Description string
	// Applies reports whether it is exact for a structure, and likely to be faster than the methods after it.
	Applies func(s *structure.Structure) bool
	// Pessimistic reports whether it also serves a pessimistic leader there. It may be nil.
	Pessimistic func(s *structure.Structure) bool
	// Solve is like [solve.Algorithm.Search]. The form has passed [reformulate.Run.PlainlyInfeasible].
	// With the error method.ErrUndecided it leaves its points and its bound to the next method that applies, or to the tree.
	Solve func(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error)
}

// methods is in the order of preference. Where none applies, the calling algorithm searches its own tree.
var methods = []Method{
	{Name: knapsack.Name, Description: "a search over the items, bounded by dynamic programming",
		Applies: knapsack.Applies, Pessimistic: tiesAreEqual, Solve: knapsack.Solve},
	{Name: knapsack.MultiName, Description: "branch and bound for each guess of the first item that the follower cannot pack",
		Applies: knapsack.MultiApplies, Pessimistic: tiesAreEqual, Solve: knapsack.SolveMulti},
	{Name: network.CutName, Description: "branch and bound on the sides of a cut, bounded by maximum flows with the budgets priced",
		Applies: network.IsCutGame, Pessimistic: tiesAreEqual, Solve: network.SolveCutGame},
	{Name: network.PathName, Description: "branch and cut on the delays that each short path needs",
		Applies: network.IsPathGame, Pessimistic: tiesAreEqual, Solve: network.SolvePathGame},
	{Name: network.DualName, Description: "branch and cut on the follower's dual, with proved penalties for closed arcs",
		Applies: network.IsFlowGame, Pessimistic: tiesAreEqual, Solve: network.SolveFlowGame},
	{Name: cliques.Name, Description: "counting the edges that must survive, against a partition of the vertices",
		Applies: cliques.Applies, Pessimistic: tiesAreEqual, Solve: cliques.Solve},
	{Name: budget.Name, Description: "a search over the decisions within the budget, bounded by repaired replies",
		Applies: budget.Applies, Pessimistic: tiesAreEqual, Solve: budget.Solve},
	{Name: support.Name, Description: "branching on the binaries that shut a reply out",
		Applies: support.Applies, Pessimistic: support.ServesPessimist, Solve: support.Solve},
	{Name: regions.Name, Description: "branch and bound over polytopes of linking values, with a cap on each block's cost",
		Applies: regions.Applies, Solve: regions.Solve},
	// This one takes most linear followers, so it stays last.
	{Name: covers.Name, Description: "branch and bound on which of the follower's inequalities are tight",
		Applies: covers.Applies, Solve: covers.Solve},
}

func tiesAreEqual(s *structure.Structure) bool { return structure.TiesAreEqual(s.Form) }

// Names lists what [Options.Without] can switch off.
func Names() []string {
	names := []string{Presolve, Linearization, tolls.Name, offers.Name}
	for _, m := range methods {
		names = append(names, m.Name)
	}
	return names
}
