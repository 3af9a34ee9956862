// Package input checks the data and the answers that the application builders are given.
package input
