// Package bilevel solves mixed-integer bilevel linear programs. It is the one
// import that most users need.
//
// State a problem with [New], [Parse] or [Read], and pass it to [Solve]. The zero
// [Options] ask for a proved optimum from an algorithm that suits the problem.
// Every returned point has been verified by a fresh solve of the follower, and
// [Check] applies that test to a point from anywhere.
//
// Infeasibility, limits and a cancelled context are statuses of the [Result].
// Errors are for bad input, a problem outside the chosen algorithm's
// assumptions ([UnsupportedError]) and internal failures.
package bilevel
