// Package enumerate solves small bilevel problems by trying everything. It is slow
// and plainly right, which makes it the reference for the other algorithms.
//
// With integer linking variables it tries each of their values: it asks for the follower's
// optimal cost there, and then for the leader's best point that matches that cost.
//
// With continuous linking variables the follower must be an LP. A reply is then optimal
// exactly when the rows and bounds that are tight at it carry a dual solution, so it tries each
// such set, and asks for the leader's best point that keeps them tight.
package enumerate
