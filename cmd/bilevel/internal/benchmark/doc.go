// Package benchmark is the machinery of "bilevel benchmark": it runs instances
// with known answers or best known values, checks each result, and compares times with a rival's.
package benchmark
