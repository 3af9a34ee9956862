// Package knapsack solves zero-sum interdiction with one knapsack per level, after Weninger and
// Fukasawa: a depth-first search over the items, bounded by tables from dynamic programming.
package knapsack
