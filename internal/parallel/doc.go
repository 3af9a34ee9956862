// Package parallel runs goroutines whose panics reach the goroutine that waits for them.
// A solve then fails in the same way on any number of threads, and its caller can recover.
package parallel
