package presolve

import (
	"context"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/solve"
)

// Reducer is [Reduce] with some of the rules.
type Reducer func(ctx context.Context, f *solve.Form, pessimistic bool) *reformulate.Reformulation

// EachRule has a reducer for each rule alone, and one for all together.
func EachRule() map[string]Reducer {
	reducers := map[string]Reducer{"all": Reduce}
	for _, r := range rules {
		reducers[r.name] = func(ctx context.Context, f *solve.Form, pessimistic bool) *reformulate.Reformulation {
			return reduce(ctx, f, pessimistic, []rule{r})
		}
	}
	return reducers
}
