// Package rahmani is the branch and cut of Rahmani and Yousefikhoshbakht, "An effective
// branch-and-cut algorithm in order to solve the mixed integer bi-level programming" (2017).
//
// The leader's variables x are binary, and a depth-first search fixes them in order. At a node, x̄ has
// the free ones at 0. The linear program P5(x̄) maximises the leader's objective over the rows of
// both levels with x = x̄. Its duals V bound the whole subtree (Theorem 1):
//
//	Z <= value of P5(x̄) + sum over the free j of max(0, c_j - V a_j)
//
// The child with the better bound goes first. Each node adds the objective cut, which asks for
// more than the incumbent's value, and the binding cut: the sum of the constraints
// that are tight at P5's optimum, with its right-hand side lowered by 1.
//
// As printed the method can lose the optimum. [Algorithm] lists the repairs, and
// docs/algorithms/rahmani.md has a counterexample for each.
package rahmani
