// Package campaign is the machinery of "bilevel bench".
//
// A [Spec] expands to [Run] values. Each is executed in a process of its own, on this
// machine or through Slurm, and leaves one row in a [Folder], from which reports are made.
package campaign
