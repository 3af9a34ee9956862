package tree

// The error to allow for in a computed number, as a share of its size. Each widens what the search keeps, and so is safe.
const (
	// cutShare is for the side of a cut.
	cutShare = 1e-13
	// valueShare is for one value of an LP.
	valueShare = 1e-12
	// sumShare is for a sum that was built up term by term.
	sumShare = 1e-11
	// dualShare is for a gap that is compared with reduced costs.
	dualShare = 1e-9
	// costShare is for a point's cost, per unit of the smallest coefficient or of the cost itself.
	costShare = 1e-8
	// stepShare is for a cost that takes evenly spaced values, per unit of their spacing.
	stepShare = 1e-4
	// rowShare is for a row under propagation, per unit of its largest coefficient.
	rowShare = 1e-7
)

// Absolute tolerances, in the units of a column.
const (
	// boundNoise is how far a value may lie outside a bound that it is meant to meet.
	boundNoise = 1e-9
	// tableauNoise is an entry of the tableau that stands for zero.
	tableauNoise = 1e-12
	// leastChosen is the value from which a binary may enter a cover.
	leastChosen = 1e-6
	// leastMove keeps a branching that hardly moved its variable from showing a huge gain per unit.
	leastMove = 1e-3
)
