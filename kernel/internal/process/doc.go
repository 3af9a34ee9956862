// Package process runs the programs of a cell so that none outlives it, reads
// their output and their display pipe, and owns the kernel's temporary folder.
package process
