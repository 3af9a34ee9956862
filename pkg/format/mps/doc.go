// Package mps reads and writes the MPS format, free and fixed.
//
// An MPS file holds one level. [Read] returns it as a problem in which the leader owns
// everything and there is no follower; package auxfile then picks the follower out.
// docs/file-formats.md says how each point on which MPS readers differ is settled.
package mps
