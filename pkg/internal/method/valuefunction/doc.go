// Package valuefunction follows Lozano and Smith (2017): it solves the high-point relaxation as a MILP, with disjunctions
// for each reply that has beaten a solution of it. That suits problems whose follower hardly matters, and neighbourhoods of any other.
package valuefunction
