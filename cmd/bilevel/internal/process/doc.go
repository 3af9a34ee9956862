// Package process runs a program within limits of time and memory, and measures what it used.
package process
