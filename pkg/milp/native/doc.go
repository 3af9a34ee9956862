// Package native is an LP and MILP engine in plain Go, built for the many small
// programs that a bilevel search solves again and again.
//
// The LP solver is a bounded dual simplex with a primal clean-up. A basis is a
// set of basic columns and as many tight rows. Only that square part of the
// matrix, the kernel, is inverted, and densely. Slack rows cost next to nothing,
// cuts come and go without a factorisation, and a pivot is a few vector loops.
//
// Reduced costs and row activities are always updated from the matrix itself, so
// an inaccurate inverse shows as a residual. The engine then factorises again,
// and then starts afresh. An answer that its scaling or a tolerance could have swayed is
// certified in the program's own units, or else solved in rational arithmetic. If that
// is too dear, the engine returns [milp.ErrDoubtful].
package native
