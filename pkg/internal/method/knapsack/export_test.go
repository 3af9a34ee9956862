package knapsack

import (
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Stage is one search alone, for a game as it stands. It has no start to hide behind.
type Stage struct {
	name   string
	search func(*game) error
}

var (
	Priced = Stage{"priced turns", func(g *game) error {
		err := errCoarseTable
		for cells := 1 << 8; errors.Is(err, errCoarseTable); cells *= refinement {
			err = (&turns{game: g}).search(cells, true)
		}
		return err
	}}
	ShortReserve = Stage{"cases with a short reserve", func(g *game) error { return g.searchCases(1) }}
	Cases        = Stage{"cases", func(g *game) error { return g.searchCases(reserveItems) }}
	Overflows    = Stage{"overflows", func(g *game) error {
		open, err := g.overflows()
		if err == nil {
			_, err = g.searchOverflows(open, math.MaxInt32, 0)
		}
		return err
	}}
)

func (s Stage) Name() string            { return s.name }
func (Stage) Accepts(*solve.Form) error { return nil }

func (s Stage) Search(run *solve.Run) (solve.Verdict, error) {
	return solve.Exhausted, s.search(newGame(reformulate.Direct(run), structure.Find(run.Form, run.Form)))
}

// Starts is the greedy start and the swaps, which prove nothing.
type Starts struct{ Stage }

func (Starts) Search(run *solve.Run) (solve.Verdict, error) {
	start, err := newGame(reformulate.Direct(run), structure.Find(run.Form, run.Form)).startGreedily()
	if err == nil {
		err = start.swap()
	}
	return solve.Unproved, err
}

// Replies gives the follower's best profit against no ban that costs anything, by the package's own search and by the engine.
func Replies(run *solve.Run) (own, engine int32, err error) {
	r := newGame(reformulate.Direct(run), structure.Find(run.Form, run.Form)).newReplier()
	banned := make([]bool, len(r.items))
	first, err := r.reply(banned, math.MaxInt32)
	if err != nil {
		return 0, 0, err
	}
	second, err := r.byEngine(banned)
	return first.profit, second.profit, err
}

// Thinned gives the profits that are kept of a list of packings with the profits 1 to count.
func Thinned(count, most int) (profits []int32) {
	packings := make([]packing, count)
	for k := range packings {
		packings[k].profit = int32(k + 1)
	}
	for _, p := range thin(packings, most) {
		profits = append(profits, p.profit)
	}
	return profits
}
