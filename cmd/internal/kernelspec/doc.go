// Package kernelspec writes and finds the Jupyter kernel spec that the
// notebooks ask for. It needs only the standard library, so that the command
// line can report on the kernel without linking it.
package kernelspec
