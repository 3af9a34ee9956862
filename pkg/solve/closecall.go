package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	// verificationBudget is the rational arithmetic for one point, and searchBudget that for all the ties of one search.
	verificationBudget, searchBudget = 300_000, 300_000
	// plainNoise is the violation of a row, per unit of its terms, that is only rounding.
	plainNoise = 1e-12
	// exactNoise is that share at a point that was rounded from an exact one.
	exactNoise = 5e-16
)

// closeCalls settles in rational arithmetic, on the problem as written, what the tolerances cannot. The
// slack in one row, times a large cost, can pay for a reply that is not optimal.
type closeCalls struct {
	// always says that large numbers meet continuous columns, so that even rounding can matter.
	always bool
	// small says that rational arithmetic is cheap enough to come first.
	small   bool
	problem func() *exact.Bilevel
	// Once a budget is used up, floating point has to do.
	tooLarge atomic.Bool
	spent    atomic.Int64
}

func newCloseCalls(f *Form) *closeCalls {
	delicate := func() bool {
		return certify.DelicateTerms(f.Cost) || certify.DelicateTerms(f.FollowerCost) || certify.DelicateRows(f.Rows)
	}
	return &closeCalls{always: slices.Contains(f.Integer, false) && delicate(), small: len(f.Cost)*len(f.Rows) <= certify.SmallCells,
		problem: sync.OnceValue(func() *exact.Bilevel { return exact.AsIntended(f.Problem) })}
}

// isCloseCall reports whether a point that passes within the tolerances may fail without them.
func (f *Form) isCloseCall(point []float64) bool {
	if f.closeCalls == nil || f.closeCalls.always {
		return f.closeCalls != nil
	}
	for j, v := range point {
		if v < f.Lower[j] || v > f.Upper[j] {
			return true
		}
	}
	return f.usesSlack(point, plainNoise)
}

// usesSlack reports whether a point violates a row by more than a share of the size of its terms.
func (f *Form) usesSlack(point []float64, share float64) bool {
	return slices.ContainsFunc(f.Rows, func(r milp.Row) bool {
		excess, size := r.Violation(point)
		return excess > share*(1+size)
	})
}

// tieObeys is rowHolds for a point of [Ties], which needs no slack while those are exact.
func (f *Form) tieObeys(row int, point []float64) bool {
	if !f.closeCalls.searchesExactly() {
		return f.rowHolds(row, point)
	}
	excess, size := f.Rows[row].Violation(point)
	return excess <= exactNoise*size
}

// everywhere reports whether every call is close. None is in a form that was not made by [NewForm].
func (c *closeCalls) everywhere() bool { return c != nil && c.always }

func (c *closeCalls) searchesExactly() bool {
	return c.everywhere() && c.small && c.spent.Load() < searchBudget
}

// levels lists the followers that the form speaks of.
func (f *Form) levels() (levels []model.Level) {
	for _, j := range f.FollowerCols {
		if level := f.Problem.Vars[j].Level; !slices.Contains(levels, level) {
			levels = append(levels, level)
		}
	}
	return levels
}

// exactTie picks among the optimal replies. It is not settled if the budget runs out, or if wanted turns the ties down.
func (f *Form) exactTie(ctx context.Context, budget *exact.Budget, point []float64, choice exact.Choice, wanted func(*exact.Ties) bool) (reply Reply, settled bool, err error) {
	var solution exact.Solution
	ties, err := f.closeCalls.problem().Ties(ctx, budget, point[:len(f.Cost)], f.levels()...)
	if err == nil && wanted != nil && !wanted(ties) {
		return Reply{}, false, nil
	}
	if err == nil {
		solution, err = ties.Choose(ctx, budget, choice)
	}
	if _, continuous := f.ContinuousLinking(); continuous && err == nil && solution.Widened {
		solution, err = ties.Nudge(ctx, budget, choice, solution)
	}
	switch {
	case errors.Is(err, exact.ErrBudget):
		return Reply{}, false, nil
	case err != nil || solution.Status != milp.Optimal:
		return Reply{Status: solution.Status}, true, err
	}
	return f.optimal(exact.Floats(solution.X)), true, nil
}

// searchExactly is exactTie for a search, which asks often and so has one budget for all its questions.
func (f *Form) searchExactly(ctx context.Context, point []float64, choice exact.Choice, wanted func(*exact.Ties) bool) (reply Reply, settled bool, err error) {
	c := f.closeCalls
	if !c.searchesExactly() {
		return Reply{}, false, nil
	}
	left := exact.Budget(searchBudget)
	reply, settled, err = f.exactTie(ctx, &left, point, choice, wanted)
	c.spent.Add(int64(searchBudget - left))
	return reply, settled, err
}

// chooseExactly serves [Ties], whose point holds an optimal reply.
func (f *Form) chooseExactly(ctx context.Context, point []float64, choice exact.Choice) (reply Reply, settled bool, err error) {
	return f.searchExactly(ctx, point, choice, func(ties *exact.Ties) bool { return ties.Status == milp.Optimal })
}

// bestTieExactly serves [Follower.BestTie], if followerCost is meant to be the optimal one.
func (f *Form) bestTieExactly(ctx context.Context, point []float64, followerCost float64) (reply Reply, settled bool, err error) {
	return f.searchExactly(ctx, point, f.bestTieChoice(), func(ties *exact.Ties) bool {
		optimum, slack := f.sumWithSlack(f.FollowerCost, f.FollowerCols, ties.Point)
		return ties.Status != milp.Optimal || math.Abs(optimum-followerCost) <= slack
	})
}

func (f *Form) bestTieChoice() exact.Choice {
	return exact.Choice{Held: f.isLinking, Row: exact.LeaderCost, Sign: 1, Coupled: true}
}

func (f *Form) isLinking(col int) bool {
	_, found := slices.BinarySearch(f.Linking, col)
	return found || !f.IsFollower[col] && f.Lower[col] == f.Upper[col]
}

// solveAgain holds a point's integers and linking values, and finds the leader's best values for the rest
// that are optimal for the followers. For a pessimistic leader it holds the whole decision, and finds the worst reply.
func (f *Form) solveAgain(ctx context.Context, engine milp.Engine, point []float64, pessimistic bool) (Reply, error) {
	choice := f.bestTieChoice()
	choice.Held = func(j int) bool { return f.Integer[j] || f.isLinking(j) }
	if pessimistic {
		choice.Held, choice.Sign = func(j int) bool { return !f.IsFollower[j] }, -1
	}
	return f.settleTie(ctx, engine, point, choice)
}

// settleTie picks among the optimal replies without the tolerances: in floating point if that is clear, and otherwise exactly if that is affordable.
func (f *Form) settleTie(ctx context.Context, engine milp.Engine, point []float64, choice exact.Choice) (Reply, error) {
	if !f.closeCalls.small {
		if reply, clear, err := f.onOptimalFace(ctx, engine, point, choice); clear || err != nil {
			return reply, err
		}
	}
	if c := f.closeCalls; !c.tooLarge.Load() {
		budget := exact.Budget(verificationBudget)
		if reply, settled, err := f.exactTie(ctx, &budget, point, choice, nil); settled {
			return reply, err
		}
		c.tooLarge.Store(true)
	}
	reply, _, err := f.onOptimalFace(ctx, engine, point, choice)
	return reply, err
}

// freshReply solves the follower's problem with no state of a search.
func (f *Form) freshReply(ctx context.Context, engine milp.Engine, point []float64) (Reply, error) {
	follower, err := NewFollower(f, engine)
	if err != nil {
		return Reply{}, err
	}
	defer follower.Close()
	return follower.reply(ctx, point, milp.Limits{Recheck: true})
}
