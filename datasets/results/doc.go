// Package results embeds the stored full-size results of the studies, one NAME.csv each.
// "go run ./cmd/studies" remakes them, and package study reads them.
package results

import "embed"

// Files holds the results files.
//
//go:embed *
var Files embed.FS
