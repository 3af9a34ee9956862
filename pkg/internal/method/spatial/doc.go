// Package spatial solves problems with products and duals by branch and bound on a [products.Program].
//
// A node's LP holds the envelopes of the products over the node's bounds. The search branches on fractional integers, on
// complementarity, and on the range of a factor, whichever moves the bound most. An integer block gets a cut from each
// better reply. No constant is guessed: where a factor has no bound that a proof needs, the result says so.
package spatial
