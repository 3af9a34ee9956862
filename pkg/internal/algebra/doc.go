// Package algebra parses algebraic text into syntax trees: a model in .blp format 2, or a row or
// an objective for the builder. It gives the trees no meaning.
//
// Format 1 has a reader of its own, in package blp, which streams files of any size and keeps no tree.
package algebra
