// Package builders is the home of ready-made models.
//
// Each application below it has the same shape: Data is plain Go data, Generate
// draws Data from a seed, Build checks Data and returns a Model, and Model.Read
// turns the result of solving Model.Problem into the application's own terms.
// Package random holds the random families of the five papers.
//
// The same seed gives the same instance on every platform.
package builders
