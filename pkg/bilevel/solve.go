package bilevel

import (
	"context"

	"stackelberg.example/bilevel/pkg/solve"
)

// Solve solves a problem. It is safe for concurrent use, on the same problem too.
//
// When the context ends or a limit is reached, the result holds the best verified
// point so far and a valid bound.
func Solve(ctx context.Context, p *Problem, opts Options) (*Result, error) {
	algorithm, err := Choose(p, opts)
	if err != nil {
		return nil, err
	}
	return solve.With(ctx, algorithm, p, opts.common())
}
