package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method/offers"
	"stackelberg.example/bilevel/pkg/internal/method/spatial"
	"stackelberg.example/bilevel/pkg/internal/method/tolls"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/solve"
)

// Linearization is the name that keeps products from being written as rows, where a search can take them as they are.
const Linearization = "linearization"

// ProductRoute is how a problem with products or duals will be solved: by the paths of Tolls, as the
// linear problem of Linear or, if both are nil, by spatial branch and bound.
type ProductRoute struct {
	Statement *products.Statement
	Tolls     *tolls.Plan
	Linear    *products.Linearized
	// Market, if it is not nil, is tried before spatial branch and bound.
	Market *offers.Market
	// Projected says that the linear problem has a continuous linking variable and an integer follower, which no tree here takes.
	Projected bool
}

// AcceptsProducts returns a [*solve.UnsupportedError] if there is no route.
func AcceptsProducts(f *solve.Form, opts Options) error {
	_, err := linearRoute(products.State(f), opts)
	return err
}

// PlanProducts works out the route of a form from [solve.NewProductForm].
func PlanProducts(ctx context.Context, f *solve.Form, opts Options) (*ProductRoute, error) {
	s := products.State(f)
	if market := tolls.Find(s); market != nil && !opts.Pessimistic && !slices.Contains(opts.Without, tolls.Name) {
		if plan := market.Plan(ctx); plan != nil {
			return &ProductRoute{Statement: s, Tolls: plan}, nil
		}
	}
	route, err := linearRoute(s, opts)
	if err == nil && route.Linear == nil && !slices.Contains(opts.Without, offers.Name) {
		route.Market = offers.Find(s)
	}
	return route, err
}

func linearRoute(s *products.Statement, opts Options) (*ProductRoute, error) {
	f, route := s.Form, &ProductRoute{Statement: s}
	if opts.PlugIns {
		return nil, &solve.UnsupportedError{Algorithm: "a search with plug-ins", Assumption: "a problem without products and duals", Culprit: f.Problem.Nonlinearity(), Instead: "auto"}
	}
	linear, obstacle := products.Linearize(s, opts.Pessimistic)
	continuous, integer := false, false
	if linear != nil {
		_, integer = linear.Form.IntegerFollower()
		var j int
		j, continuous = linear.Form.ContinuousLinking()
		if continuous && opts.Pessimistic {
			obstacle = "a continuous product of the leader's variables reaches the follower"
			if j < len(f.Lower) {
				obstacle = fmt.Sprintf("%q is continuous, so the optimum may not be attained", f.Name(j))
			}
		}
	}
	x, y, blocked := s.ContinuousObstacle()
	switch {
	case opts.Pessimistic && obstacle != "":
		return nil, &solve.UnsupportedError{Algorithm: "a pessimistic solve",
			Assumption: "integer linking variables, no duals, and bounded products with an integer factor", Culprit: obstacle}
	case opts.Pessimistic:
		route.Linear = linear
	case blocked && linear == nil:
		return nil, &solve.UnsupportedError{Algorithm: "a solve with products", Assumption: "integer decisions in an integer follower's rows, or else products that can be written as rows",
			Culprit: fmt.Sprintf("%q is continuous, the follower's %q is integer, and %s", f.Name(x), f.Name(y), obstacle)}
	case blocked:
		route.Linear, route.Projected = linear, true
	case linear == nil, continuous && integer, linear.Squares, slices.Contains(opts.Without, Linearization):
	case !linear.Digits || integer:
		route.Linear = linear
	}
	return route, nil
}

// Describe is [Route.Describe]. It also gives the size of what is searched, and what was found in the matrix.
func (r *ProductRoute) Describe(ctx context.Context, opts Options) (name, description string, variables, rows int, findings []string) {
	f := r.Statement.Form
	if blocks := len(r.Statement.Blocks); blocks > 1 {
		findings = append(findings, fmt.Sprintf("%d blocks", blocks))
	}
	switch {
	case r.Tolls != nil:
		return tolls.Name, tolls.Description, len(f.Cost), len(f.Rows), append(findings, "tolls on cheapest paths")
	case r.Market != nil:
		return offers.Name, offers.Description, len(f.Cost), len(f.Rows), append(findings, "offers paid at dual prices")
	case r.Projected:
		return "projection", "products as rows, then the projection method of Yue et al.", len(r.Linear.Form.Cost), len(r.Linear.Form.Rows), findings
	case r.Linear != nil:
		linear := Plan(ctx, r.Linear.Form, opts)
		name, description = linear.Describe(opts)
		return name, "products as rows, then " + description, len(linear.Structure.Form.Cost), len(linear.Structure.Form.Rows), linear.Structure.Findings()
	}
	if cancelled := products.Lift(r.Statement, nil).Cancelled; cancelled > 0 {
		findings = append(findings, fmt.Sprintf("strong duality cancels %d of the products", cancelled))
	}
	return spatial.Name, spatial.Description, len(f.Cost), len(f.Rows), findings
}

func searchProducts(user *solve.Run, opts Options, tree Tree) (solve.Verdict, error) {
	route, err := PlanProducts(user.Context(), user.Form, opts)
	if err != nil {
		return solve.Unproved, err
	}
	run := reformulate.Direct(user)
	if route.Market != nil {
		if proved, err := route.Market.Solve(run); err != nil {
			return solve.Unproved, err
		} else if proved {
			return solve.Exhausted, nil
		}
	}
	switch {
	case route.Tolls != nil:
		return route.Tolls.Solve(run)
	case route.Linear == nil:
		return spatial.Solve(run, route.Statement)
	}
	run.Count(Linearization, 1)
	if route.Projected {
		return searchApart(user, route.Linear.Reformulation, opts.Projection)
	}
	return searchLinear(run.Through(route.Linear.Reformulation), opts, tree)
}

// searchApart has a whole algorithm solve a reformulation in a run of its own, and passes its points and its proof on.
func searchApart(user *solve.Run, step *reformulate.Reformulation, algorithm solve.Algorithm) (solve.Verdict, error) {
	var failure error
	opts := solve.Options{Threads: user.Options.Threads, Engine: user.Options.Engine, NodeLimit: user.Options.NodeLimit}
	opts.Progress = func(e solve.Event) {
		if e.Kind == solve.IncumbentEvent && failure == nil {
			_, failure = user.Offer(step.Point(e.Point))
		}
		if !math.IsNaN(e.Bound) {
			user.RaiseBound(e.Bound + step.Offset)
		}
	}
	result, err := solve.With(user.Context(), algorithm, step.Form.Problem, opts)
	if err != nil || failure != nil {
		return solve.Unproved, cmp.Or(err, failure)
	}
	if !math.IsNaN(result.Bound) {
		user.RaiseBound(result.Bound + step.Offset)
	}
	if result.Status == solve.NodeLimit {
		result.Nodes++
	}
	for range result.Nodes {
		if err := user.CountNode(); err != nil {
			return solve.Unproved, err
		}
	}
	user.SetEpsilon(result.Epsilon)
	user.SetNote(result.Note)
	switch result.Status {
	case solve.Optimal, solve.Infeasible:
		return solve.Exhausted, nil
	case solve.EpsilonOptimal:
		return solve.WithinEpsilon, nil
	case solve.Unbounded:
		return solve.NoFiniteOptimum, nil
	}
	return solve.Unproved, user.Err()
}
