// Package gopls asks the Go language server for completions and hover help.
// It is the least client that does so: one request at a time, over stdio.
package gopls
