// Package knapsack solves zero-sum interdiction with knapsack rows at both levels. docs/algorithms/knapsacks.md has the proofs.
//
// A greedy start and swaps give the first points (start.go). With one row per level, a depth-first search over the items follows,
// bounded by tables after Weninger and Fukasawa (turns.go). Where those are too coarse, the decisions are split by the item at which
// a greedy follower runs short of room, after Della Croce and Scatamacchia (critical.go). With several rows, each such case is a binary program (multi.go).
package knapsack
