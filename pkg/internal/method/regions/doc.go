// Package regions solves problems with few linking variables and a linear follower of many blocks.
//
// A block's optimal cost is convex in the linking variables, and is the maximum of finitely many affine pieces. A node
// is a polytope of linking values, known by its vertices. An affine function that is at least a block's optimal
// cost at every vertex is so throughout, and caps the block's cost in the high-point relaxation. A node is split where
// two pieces of a block meet. Once one piece holds throughout, the cap is exact, so the search is finite.
package regions
