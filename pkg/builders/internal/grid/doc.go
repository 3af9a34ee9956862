// Package grid lays out the network on which Israeli and Wood's interdiction problems are drawn.
package grid
