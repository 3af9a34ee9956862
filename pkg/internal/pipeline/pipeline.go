package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/method/network"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/reformulate/presolve"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Presolve is the name that switches presolve off.
const Presolve = "presolve"

// Options narrow the choice of a route.
type Options struct {
	Pessimistic bool
	Without     []string
	// PlugIns says that the user has some. They see the user's own variables, and only the tree calls them.
	PlugIns bool
	// Projection takes what products leave, if that has a continuous linking variable and an integer follower.
	Projection solve.Algorithm
}

// ForPessimist returns the options of a pessimistic solve. They are an optimist's where ties make no difference.
func ForPessimist(f *solve.Form, noPresolve bool) Options {
	opts := Options{Pessimistic: !structure.TiesAreEqual(f)}
	if noPresolve {
		opts.Without = []string{Presolve}
	}
	return opts
}

// Route is how a problem will be solved.
type Route struct {
	// Presolved is nil if the problem is searched as it stands.
	Presolved *reformulate.Reformulation
	Structure *structure.Structure
	// Method is nil where the calling algorithm's own tree is the best that is allowed.
	Method *Method
	// Note names a faster method that the options rule out, or is empty.
	Note string
}

// Plan works out the route of a form.
func Plan(ctx context.Context, f *solve.Form, opts Options) *Route {
	route := plainRoute(ctx, f, opts.Pessimistic, !network.IsBestAsStated(f, opts.Without))
	best := route.pick(opts.Pessimistic, nil)
	if route.Presolved != nil && (opts.PlugIns || slices.Contains(opts.Without, Presolve)) {
		route = plainRoute(ctx, f, opts.Pessimistic, false)
	}
	if !opts.PlugIns {
		route.Method = route.pick(opts.Pessimistic, opts.Without)
	}
	if best == nil || best == route.Method {
		return route
	}
	cause := "it is switched off"
	if opts.PlugIns {
		cause = "only the tree calls plug-ins"
	} else if !slices.Contains(opts.Without, best.Name) {
		cause = "it needs presolve here, which is switched off"
	}
	route.Note = fmt.Sprintf("the faster method %q was not used, since %s", best.Name, cause)
	return route
}

func plainRoute(ctx context.Context, f *solve.Form, pessimistic, presolves bool) *Route {
	route, searched := &Route{}, f
	if presolves {
		route.Presolved = presolve.Reduce(ctx, f, pessimistic)
	}
	if route.Presolved != nil {
		searched = route.Presolved.Form
	}
	route.Structure = structure.Find(searched, f)
	return route
}

func (r *Route) pick(pessimistic bool, without []string) *Method {
	for k := range methods {
		m := &methods[k]
		if !slices.Contains(without, m.Name) && m.Applies(r.Structure) && (!pessimistic || m.Pessimistic != nil && m.Pessimistic(r.Structure)) {
			return m
		}
	}
	return nil
}

// BranchesOnPairs reports whether the tree of an optimistic solve branches on complementarity, and not on the linking variables.
func BranchesOnPairs(s *structure.Structure, without []string) bool {
	return complementarity.Suits(s) && (!s.FiniteDecisions || !slices.Contains(without, complementarity.Name))
}

// TakesWorstCase reports whether a pessimistic solve is turned into an optimistic one, since boxes of linking values would not end.
func TakesWorstCase(s *structure.Structure) bool {
	return !s.FiniteDecisions && s.LinearFollower && len(s.Form.Coupling) == 0
}

// Describe names the search that the route ends in, and says what it does.
func (r *Route) Describe(opts Options) (name, description string) {
	switch {
	case r.Method != nil:
		return r.Method.Name, r.Method.Description
	case opts.Pessimistic && TakesWorstCase(r.Structure):
		return complementarity.Name, "branch and cut on the optimality conditions of a follower that picks the worst tie"
	case opts.Pessimistic:
		return "boxes", "branch and bound over boxes of linking values"
	case BranchesOnPairs(r.Structure, opts.Without):
		return complementarity.Name, "branch and cut on the follower's optimality conditions"
	}
	return "replies", "branch and cut on the high-point relaxation, with cuts from the follower's replies"
}

// Tree is the calling algorithm's own search.
type Tree func(*reformulate.Run, *structure.Structure) (solve.Verdict, error)

// Search follows the route for a run, and calls tree where it has no method.
func Search(user *solve.Run, opts Options, tree Tree) (solve.Verdict, error) {
	if !user.Form.Problem.Linear() {
		return searchProducts(user, opts, tree)
	}
	return searchLinear(reformulate.Direct(user), opts, tree)
}

func searchLinear(user *reformulate.Run, opts Options, tree Tree) (solve.Verdict, error) {
	if infeasible, err := user.PlainlyInfeasible(); err != nil || infeasible {
		return solve.Exhausted, err
	}
	route := Plan(user.Context(), user.Form, opts)
	if err := user.Err(); err != nil {
		return solve.Unproved, err
	}
	run := user.Through(route.Presolved)
	if route.Presolved != nil {
		removed := len(user.Form.Cost) + len(user.Form.Rows) - len(run.Form.Cost) - len(run.Form.Rows)
		run.Count(Presolve, float64(max(removed, 0)))
	}
	run.SetNote(route.Note)
	for m, without := route.Method, slices.Clone(opts.Without); m != nil; m = route.pick(opts.Pessimistic, without) {
		verdict, err := m.Solve(run, route.Structure)
		if !errors.Is(err, method.ErrUndecided) {
			return verdict, err
		}
		without = append(without, m.Name)
	}
	return tree(run, route.Structure)
}
