package branchcut

import "testing"

// HandOverAtOnce makes the tree give way to the value-function master after its root, for the length of a test.
func HandOverAtOnce(t *testing.T) {
	work, share := handOverWork, handOverShare
	handOverWork, handOverShare = 0, inf
	t.Cleanup(func() { handOverWork, handOverShare = work, share })
}

// PriceAtOnce makes the knapsack search use its price tables from the start, for the length of a test.
func PriceAtOnce(t *testing.T) {
	cells := cellsForPrices
	cellsForPrices = 0
	t.Cleanup(func() { cellsForPrices = cells })
}
