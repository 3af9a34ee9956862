package knapsack

import (
	"errors"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches off the method for one row per level, and counts its tables.
const Name = "knapsack"

// The turn table starts small, and is refined whenever the search has cost as much as the next one will.
const (
	firstCells = 1 << 15
	mostCells  = 1 << 25
	refinement = 4
	// cellsForCases is the size at which the search by critical items is tried first, and cellsForPrices that from which price tables join.
	cellsForCases  = firstCells * refinement * refinement
	cellsForPrices = 1 << 19
)

// Applies reports whether a structure is a game with one row per level.
func Applies(s *structure.Structure) bool {
	return s.Knapsack != nil && s.Knapsack.Single() && totalProfit(s.Knapsack) <= mostProfit
}

// Solve is like [solve.Algorithm.Search].
func Solve(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	return solve.Exhausted, newGame(run, s).solveSingle()
}

func (g *game) solveSingle() error {
	start, err := g.startGreedily()
	if err != nil {
		return err
	}
	t := &turns{game: g}
	for cells := firstCells; ; cells *= refinement {
		if cells == cellsForCases {
			if err := start.swap(); err != nil {
				return err
			}
			if err := g.searchCases(reserveItems); !errors.Is(err, errMemory) {
				return err
			}
		}
		if err := t.search(cells, cells >= cellsForPrices); !errors.Is(err, errCoarseTable) {
			return err
		}
	}
}
