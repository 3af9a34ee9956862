// Package plainlp restates a problem in the part of the LP format that all solvers read alike, and back.
//
// No common solver reads a double-sided row, and Gurobi takes a constant in the objective for a
// variable. The restatement comes before the aux file is made, so that the pair of files
// means the same problem to a program that knows nothing of it.
package plainlp
