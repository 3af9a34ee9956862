// Package knapsack builds knapsack interdiction problems.
//
// The leader removes items within a budget. The follower then packs the most
// profitable knapsack from what is left, and the leader wants that profit small:
//
//	leader:    min  Σ profit[i] pack[i]   s.t.  Σ cost[i] remove[i] ≤ budget
//	follower:  max  Σ profit[i] pack[i]   s.t.  Σ weight[i] pack[i] ≤ capacity
//	                                            pack[i] + remove[i] ≤ 1
//
// All variables are binary.
package knapsack
