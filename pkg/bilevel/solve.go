package bilevel

import (
	"context"
	"time"

	"stackelberg.example/bilevel/pkg/solve"
)

// The time that Solve gives to explaining an infeasible result: a share of the search's,
// but enough to find the usual causes. A small problem always gets its whole explanation.
const (
	explainShare     = 10
	leastExplainTime = 20 * time.Millisecond
	smallExplainTime = 5 * time.Second
	smallNonzeros    = 100
)

// Solve solves a problem. It is safe for concurrent use, on the same problem too.
//
// When the context ends or a limit is reached, the result holds the best verified
// point so far and a valid bound. An infeasible result gives the reason in its Note,
// if that is found in a tenth of the search's time; [Explain] takes as long as you allow.
func Solve(ctx context.Context, p *Problem, opts Options) (*Result, error) {
	started := time.Now()
	result, err := opts.search(ctx, p)
	if err != nil || result.Status != Infeasible {
		return result, err
	}
	ctx, cancel := context.WithTimeout(ctx, explainTime(p, time.Since(started), opts.TimeLimit))
	defer cancel()
	reason := `the reason was not found in the time set aside for it; "bilevel explain" looks for longer`
	if explanation, err := Explain(ctx, result, opts); err == nil {
		reason = explanation.Text
	}
	if result.Note != "" {
		reason += "; " + result.Note
	}
	result.Note, result.Seconds = reason, time.Since(started).Seconds()
	return result, nil
}

func (o Options) search(ctx context.Context, p *Problem) (*Result, error) {
	algorithm, err := o.choose()
	if err != nil {
		return nil, err
	}
	return solve.With(ctx, algorithm, p, o.common())
}

func explainTime(p *Problem, spent, limit time.Duration) time.Duration {
	allowed := max(spent/explainShare, leastExplainTime)
	if p.Structure().Nonzeros <= smallNonzeros {
		allowed = max(allowed, smallExplainTime)
	}
	if limit > 0 {
		allowed = min(allowed, limit-spent)
	}
	return allowed
}
