package regions

import (
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Bare is the tree alone: no presolve, no method to hand over to, and no walk that could find what the tree wrongly prunes.
type Bare struct{}

func (Bare) Name() string              { return "bare regions" }
func (Bare) Accepts(*solve.Form) error { return nil }

func (Bare) Search(run *solve.Run) (solve.Verdict, error) {
	bound, err := search(reformulate.Direct(run), structure.Find(run.Form, run.Form), 0)
	return method.Conclude(reformulate.Direct(run), bound, err)
}
