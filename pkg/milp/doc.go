// Package milp is the interface to a live linear or mixed-integer program.
//
// Every program minimises. Packages native and highs implement [Engine], and
// package engines chooses between them.
package milp
