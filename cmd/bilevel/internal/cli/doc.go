// Package cli is the bilevel command: flags in, library calls, text or JSON out.
// Each subcommand has a file, and a line in the list in commands.go.
package cli
