// Package benchmark lists the public instances of the comparison with MibS. It holds none of their files.
package benchmark

import _ "embed"

// List is a CSV table with a line for each instance: its answer, where its files are published, and
// MibS's recorded run. README.md in this folder explains the columns.
//
//go:embed instances.csv
var List string
