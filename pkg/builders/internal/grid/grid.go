package grid

import "stackelberg.example/bilevel/pkg/builders/internal/input"

const maxSide, maxBudget = 300, 10_000_000

// Source is the node to the left of the grid. The others follow column by column, and the sink comes last.
const Source = 0

// Link is a one-way arc. It is Outer if it leaves the source or enters the sink.
type Link struct {
	From, To int
	Outer    bool
}

// Links joins the source to the first column, and the last column to the sink. Each other node leads to the
// next column straight on, one row up and one row down, and outside the first column also up and down its own.
func Links(application string, rows, columns, budget int) (links []Link, sink int, err error) {
	check := input.Checker{Application: application}
	check.Within("the number of rows", rows, 1, maxSide)
	check.Within("the number of columns", columns, 2, maxSide)
	check.Within("the budget", budget, 0, maxBudget)
	if check.Err() != nil {
		return nil, 0, check.Err()
	}
	sink = rows*columns + 1
	node := func(row, column int) int { return 1 + column*rows + row }
	for row := range rows {
		links = append(links, Link{Source, node(row, 0), true}, Link{node(row, columns-1), sink, true})
	}
	for column := range columns - 1 {
		for row := range rows {
			for next := max(row-1, 0); next <= min(row+1, rows-1); next++ {
				links = append(links, Link{From: node(row, column), To: node(next, column+1)})
				if next != row && column > 0 {
					links = append(links, Link{From: node(row, column), To: node(next, column)})
				}
			}
		}
	}
	return links, sink, nil
}
