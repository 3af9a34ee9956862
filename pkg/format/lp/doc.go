// Package lp reads and writes the LP format, in the spellings of CPLEX, Gurobi, HiGHS, SCIP,
// OR-Tools, Pyomo, PuLP and JuMP. It is not the format of the same name that lp_solve uses.
//
// An LP file holds one level. [Read] returns it as a problem in which the leader owns
// everything and there is no follower; package auxfile then picks the follower out.
package lp
