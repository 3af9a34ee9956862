// Package tree is LP-based branch and cut: bound propagation, reduced-cost fixing,
// reliability branching, plunging, local cuts and a shared queue for several workers.
//
// A [Client] decides what a node's LP solution means. [MILP] is the client for ordinary
// mixed-integer programs; the default bilevel solver is another.
//
// Bounds are indexed like an LP's variables: the n columns, then the rows.
package tree
