// Package engines chooses the engine that solves the subproblems, and backs each with the other.
package engines
