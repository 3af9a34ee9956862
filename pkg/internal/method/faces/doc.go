// Package faces describes a linear follower by its inequalities, and searches for good points among its optimal faces.
//
// If the follower's dual has a solution whose multipliers are zero outside some set of inequalities, then every
// point of the high-point relaxation at which that set is tight is bilevel feasible. One LP finds the best of them.
package faces
