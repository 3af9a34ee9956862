// Package seeded draws random numbers that are the same on every platform and
// Go release, which math/rand does not promise for its derived distributions.
package seeded
