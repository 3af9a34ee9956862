// Package model describes mixed-integer bilevel linear programs.
//
// A leader fixes its variables; each follower then optimises its own objective
// over its own variables, rows and bounds. A leader row may hold follower
// variables, but no follower sees it. A leader choice that leaves a follower
// infeasible or unbounded is not allowed.
//
// Objectives and rows may hold products of two variables ([Mul]), as long as each follower is
// linear once the leader has decided, and the leader may use a follower's duals ([Player.Dual]).
//
// A [Problem] is plain data. A [Builder] is the convenient way to make one.
package model
