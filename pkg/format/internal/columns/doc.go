// Package columns collects a file's variables and their bounds, under the rules that
// all model formats share.
package columns
