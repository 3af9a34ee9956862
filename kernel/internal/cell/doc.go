// Package cell reads GoNB's cell dialect and turns cells into Go programs.
//
// [Split] separates a cell's special lines from its Go. A [Memory] holds the
// declarations of earlier cells; merging a cell into it gives a [Program],
// whose source carries line directives, so that the compiler and the runtime
// name places as Cell[3]:2. The package does no input or output.
package cell
