package xuwang

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// rays says which unbounded directions a problem has. They cannot move the linking
// variables, which are bounded, so they are the same at every node.
type rays int

const (
	// noRays: H is bounded.
	noRays rays = iota
	// followerUnbounded (R1): L(x) is infeasible or unbounded for every x.
	followerUnbounded
	// leaderUnbounded (R2): the leader gains along a ray that costs the follower nothing,
	// so the problem is unbounded if it is feasible.
	leaderUnbounded
	// relaxationUnbounded (R3): every ray on which the leader gains costs the follower something,
	// so H is unbounded until w is finite.
	relaxationUnbounded
)

func (r rays) String() string {
	return [...]string{
		"The high-point problem has no improving ray.",
		"R1: the follower gains without limit along a ray, so no decision of the leader has a reply.",
		"R2: the leader gains without limit along a ray that the follower does not mind, so one feasible point proves unboundedness.",
		"R3: the high-point problem has an improving ray, which the follower will not take. A finite w blocks it.",
	}[r]
}

// findRays is step 0.
func findRays(run *solve.Run) (rays, error) {
	found, err := classify(run)
	if err == nil {
		run.Emit(solve.Event{Kind: solve.StepEvent, Label: "step 0: rays", Value: math.NaN(), Text: found.String()})
	}
	return found, err
}

func classify(run *solve.Run) (rays, error) {
	f := run.Form
	if ray, err := f.FollowerRay(run.Context(), run.Engine); err != nil || ray != nil {
		return followerUnbounded, err
	}
	infinite := func(bound float64) bool { return !numeric.Finite(bound) }
	if !slices.ContainsFunc(f.Lower, infinite) && !slices.ContainsFunc(f.Upper, infinite) {
		return noRays, nil
	}
	cone := f.HighPoint().RecessionCone()
	solution, err := milp.SolveLP(run.Context(), run.Engine, cone, milp.Limits{})
	if err != nil || solution.Status != milp.Unbounded {
		return noRays, err
	}
	cone.Rows = append(cone.Rows, f.FollowerCostRow(0))
	solution, err = milp.SolveLP(run.Context(), run.Engine, cone, milp.Limits{})
	if solution.Status == milp.Unbounded {
		return leaderUnbounded, err
	}
	return relaxationUnbounded, err
}
