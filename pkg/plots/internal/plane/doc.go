// Package plane finds the geometry of a problem with one leader variable, x, and one
// follower variable, y. It computes in rationals, so whether an end is open is never a
// matter of rounding.
package plane
