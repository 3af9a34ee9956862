// Package frontier holds the open nodes of a best-first search.
package frontier
