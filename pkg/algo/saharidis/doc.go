// Package saharidis is the Benders decomposition of G. K. Saharidis and M. G. Ierapetritou,
// "Resolution method for mixed integer bi-level linear problems based on decomposition
// technique", Journal of Global Optimization, 2009.
//
// A restricted master problem (RMP) chooses the leader's binary variables z. A slave problem
// SP(z), a continuous bilevel problem, is solved through the follower's KKT conditions and sends
// back optimality, feasibility and exclusion cuts. The variable ξ of the master stands for the
// continuous part of the leader's objective.
//
// The paper takes its cuts from the LP of the slave's active set, and they can remove the optimum.
// By default they come from the slave's high-point relaxation instead, and each z is excluded once solved.
//
// # Trace
//
// Step events are labelled "SP" for a slave problem, "LP" for the linear program that gives a cut,
// and "RMP" for the master. The Data of an "LP" event has each row's dual value w, by the row's name.
// Cut events are labelled "optimality", "feasibility" or "exclusion". Their Text is in terms of ξ, and
// their Cut has ξ written out. The Data of an iteration event has the master's value as "master", which
// under AsPublished need not be a bound. All are in the model's own units.
//
// # Statistics
//
// Result.Nodes counts iterations. Result.Stats has "slaves", "slave_lps",
// "optimality_cuts", "feasibility_cuts" and "exclusion_cuts".
package saharidis
