// Package expand turns an indexed model and its tables into a problem.
//
// Each expression is compiled once, into a function of the current members of the loops around it.
// That resolves names and columns, so their faults show even under an empty sum. A dry run of the loops
// then refuses a model that is too large, and a last run makes the variables and rows.
package expand
