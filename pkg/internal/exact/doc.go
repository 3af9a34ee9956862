// Package exact solves LPs and MILPs in rational arithmetic. It settles what floating point cannot:
// a subproblem whose certificate fails, and a reply whose optimality is a close call.
//
// It is slower than the engines by orders of magnitude, so all its work is charged to a [Budget].
package exact
