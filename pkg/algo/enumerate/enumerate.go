package enumerate

import (
	"errors"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Algorithm is complete enumeration. A node is one linking value or one set of tight constraints.
type Algorithm struct{}

// errUnbounded ends the enumeration at the first case without a finite optimum.
var errUnbounded = errors.New("unbounded")

// Name implements [solve.Algorithm].
func (Algorithm) Name() string { return "enumerate" }

// Accepts wants bounded integer linking variables, or else a follower without integer variables.
func (a Algorithm) Accepts(f *solve.Form) error {
	integer, found := f.IntegerFollower()
	if !found {
		return nil
	}
	if obstacle := f.LinkingObstacle(); obstacle != "" {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "bounded integer linking variables or a continuous follower",
			Culprit: fmt.Sprintf("%s and the follower's %q is integer", obstacle, f.Name(integer)), Instead: f.DefaultAlgorithm()}
	}
	return nil
}

// Search implements [solve.Algorithm].
func (Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	highPoint, err := milp.SolveLP(run.Context(), run.Engine, run.Form.HighPoint(), milp.Limits{})
	if err != nil || highPoint.Status == milp.Infeasible {
		return solve.Exhausted, err
	}
	run.RaiseBound(highPoint.Bound)
	if run.Form.LinkingObstacle() == "" {
		err = tryLinkingValues(run)
	} else {
		err = tryActiveSets(run)
	}
	if errors.Is(err, errUnbounded) {
		return solve.NoFiniteOptimum, nil
	}
	return solve.Exhausted, err
}

// settle deals with the leader's best point of one case.
func settle(run *solve.Run, status milp.Status, point []float64) (err error) {
	switch status {
	case milp.Unbounded:
		return errUnbounded
	case milp.Optimal:
		_, err = run.Offer(point)
	}
	return err
}

func tryLinkingValues(run *solve.Run) error {
	f, ctx := run.Form, run.Context()
	follower, err := solve.NewFollower(f, run.Engine)
	if err != nil {
		return err
	}
	defer follower.Close()
	region, err := run.Engine.Load(f.HighPoint())
	if err != nil {
		return err
	}
	defer region.Close()

	point := f.AnyPoint()
	var try func(rest []int) error
	try = func(rest []int) error {
		if len(rest) == 0 {
			return tryDecision(run, follower, point)
		}
		j := rest[0]
		least, greatest, err := f.Span(ctx, region, j)
		for point[j] = least; err == nil && point[j] <= greatest; point[j]++ {
			region.SetBounds(j, point[j], point[j])
			err = try(rest[1:])
		}
		region.SetBounds(j, f.Lower[j], f.Upper[j])
		return err
	}
	return try(f.Linking)
}

func tryDecision(run *solve.Run, follower *solve.Follower, point []float64) error {
	if err := run.CountNode(); err != nil {
		return err
	}
	reply, err := follower.Reply(run.Context(), point)
	if err != nil || reply.Status != milp.Optimal {
		return err
	}
	best, err := follower.BestTie(run.Context(), point, reply.FollowerCost, math.Inf(1))
	if err != nil {
		return err
	}
	return settle(run, best.Status, best.Point)
}
