// Package certify checks an engine's answer to an LP in the program's own units, whatever the engine scaled.
//
// An optimum needs a feasible point and multipliers that prove a bound beside it, infeasibility needs a Farkas
// certificate, and unboundedness a ray. A [Judge] has a doubtful answer tried again, and then solves it in rational arithmetic.
package certify
