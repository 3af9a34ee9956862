// Package covers solves problems with a linear follower on the high-point relaxation alone, with no multipliers in the LP.
//
// Take any direction in which the follower's cost falls. Its cover is the set of inequalities that the direction
// moves towards. Every solution of the follower's dual has a positive multiplier in the cover, so at every
// optimal reply one of them is tight. A node whose solution meets no side of some cover gets a child per side, in
// which that side is tight and the multipliers of its elder siblings are zero. A side whose multiplier
// is zero drops out of all covers below. A solution that meets every cover is bilevel feasible.
package covers
