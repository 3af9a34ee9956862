// Package auxfile reads and writes the auxiliary files of MibS and BOBILib, which pick
// the follower's variables and rows out of an MPS or LP file and give its objective.
//
// [Read] takes every dialect without being told which, and [File.Apply] joins the file with
// its model. [Split] and [File.Write] go the other way.
package auxfile
