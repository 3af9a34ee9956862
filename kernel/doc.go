// Package kernel is a Jupyter kernel for the cell dialect and display protocol
// of GoNB, so that the project's notebooks run with nothing installed but Go
// and Jupyter. It runs on Linux and macOS.
//
// Each Go cell is merged with the declarations of earlier cells, built in a
// temporary module and run as a new process. The command bilevel-kernel
// registers and starts the kernel; docs/notebooks.md describes the dialect.
package kernel
