// Package session executes cells: it runs their special lines, builds their Go
// in a temporary module, runs the result, and remembers their declarations.
package session
