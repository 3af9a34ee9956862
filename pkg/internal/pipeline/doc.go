// Package pipeline is the default solver's route: presolve the problem, find its structure, and pick the method for it.
package pipeline
