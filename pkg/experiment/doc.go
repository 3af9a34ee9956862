// Package experiment runs algorithms on instances and turns the results into
// tables and performance profiles.
//
// A [Plan] runs in the calling process, which suits notebooks and takes any
// algorithm, your own included. The command "bilevel bench" gives each run a
// process of its own. Both yield [Results], which are stored as versioned CSV.
package experiment
