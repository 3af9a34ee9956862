// Package budget searches the decisions of a leader that chooses a few of many items, such as the lines of a power grid to cut.
// The follower need not be monotone, and no constant is needed.
//
// In a zero-sum game any feasible reply bounds the leader's gain, so a decision is ruled out by one that does no more damage than the
// incumbent. From the cheapest up, such a reply is the parent's after a rank-one or rank-two step (survey.go); one that is feasible for a whole
// subtree (pin.go); or the parent's after a few pivots (repair.go). The engine judges what is left.
// docs/algorithms/small-budget.md has the proofs.
package budget
