package presolve

import (
	"context"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/solve"
)

// rule changes a draft, and counts each change in it.
type rule struct {
	name  string
	apply func(*draft)
}

// rules are in the order in which they are tried, the cheap ones first.
var rules = []rule{
	{"fixed columns", removeFixed},
	{"implied bounds", tightenBounds},
	{"redundant sides", dropRedundantSides},
	{"dominated columns", fixDominated},
	{"big coefficients", tightenCoefficients},
	{"parallel rows", mergeParallelRows},
	{"weaker rows", dropWeakerRows},
	{"defined columns", substituteDefined},
	{"complemented columns", orient},
	{"equal bans", mergeEqualBans},
	{"implied rows", dropImpliedRows},
}

// maxRounds ends the long chains in which each round removes little.
const maxRounds = 12

// Reduce returns a smaller or plainer problem with the same optimum, or nil if it finds none.
// A pessimistic leader allows fewer reductions.
func Reduce(ctx context.Context, f *solve.Form, pessimistic bool) *reformulate.Reformulation {
	return reduce(ctx, f, pessimistic, rules)
}

func reduce(ctx context.Context, f *solve.Form, pessimistic bool, rules []rule) *reformulate.Reformulation {
	d := newDraft(ctx, f, pessimistic)
	// The work is done when every rule in turn has changed nothing.
	for turn, idle := 0, 0; idle < len(rules) && turn < maxRounds*len(rules); turn++ {
		if d.infeasible || ctx.Err() != nil {
			return nil
		}
		before := d.changes
		rules[turn%len(rules)].apply(d)
		idle++
		if d.changes > before {
			idle = 0
		}
	}
	if d.changes == 0 || d.infeasible {
		return nil
	}
	return d.finish()
}
