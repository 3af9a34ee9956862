// Package analysis questions answers, whichever solver gave them.
//
// [Check] says whether a point is bilevel feasible and, if not, why. [React] gives the
// follower's reaction to a decision. [Sweep] solves a problem for a range of one
// variable or right-hand side, and [Explain] says why a problem is infeasible.
package analysis
