package presolve

import (
	"context"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/milp"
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

// largestInexact is the size of a fraction whose last bits stay well below the tolerance on a row.
const largestInexact = 1e8

// isBlurred reports whether moving terms to a row's sides could round away more than its tolerance, and so lose a point that just fits.
func isBlurred(r milp.Row) bool {
	_, largest := numeric.Extremes(r.Value)
	return largest > largestInexact && !whole(r.Value...)
}

func reduce(ctx context.Context, f *solve.Form, pessimistic bool, rules []rule) *reformulate.Reformulation {
	if slices.ContainsFunc(f.Rows, isBlurred) {
		return nil
	}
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
