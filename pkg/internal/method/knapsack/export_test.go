package knapsack

import (
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// PricedAtOnce is the search with its price tables from the start, for a game as it stands.
type PricedAtOnce struct{}

func (PricedAtOnce) Name() string              { return "priced at once" }
func (PricedAtOnce) Accepts(*solve.Form) error { return nil }

func (PricedAtOnce) Search(run *solve.Run) (solve.Verdict, error) {
	return solve.Exhausted, newGame(structure.Find(run.Form, run.Form)).solve(reformulate.Direct(run), 0)
}
