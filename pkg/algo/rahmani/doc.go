// Package rahmani is the branch and cut of Rahmani and Yousefikhoshbakht, "An effective
// branch-and-cut algorithm in order to solve the mixed integer bi-level programming" (2017).
//
// The leader's variables x are binary, and a depth-first search fixes them in order. At a node, x̄ has
// the free ones at 0. The linear program P5(x̄) maximises the leader's objective over the rows of
// both levels with x = x̄. Its duals V bound the whole subtree (Theorem 1):
//
//	Z <= value of P5(x̄) + sum over the free j of max(0, c_j - V a_j)
//
// The child with the better bound goes first. P5 has two kinds of cut. The objective cut is one row
// for the whole tree, which asks for more than the incumbent's value. A node that branches, and whose
// P5(x̄) has an optimum, adds a binding cut for its subtree: the sum of the constraints that
// are tight there, with its right-hand side lowered by 1.
//
// As printed the algorithm can lose the optimum, and [Algorithm] lists the repairs. The repaired
// binding cut is valid but weak: it removes no point of any decision but x̄, and the search may visit
// all 2^n decisions. docs/algorithms/rahmani.md gives the reason for each repair, and a
// counterexample to the printed binding cut.
package rahmani
