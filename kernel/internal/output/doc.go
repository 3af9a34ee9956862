// Package output gathers what a cell prints and displays, and publishes it in
// order, in batches and within bounds, so that a runaway loop overwhelms
// neither the kernel nor the browser.
package output
