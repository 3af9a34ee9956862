// Package moorebard is the branch and bound of J. T. Moore and J. F. Bard, "The Mixed Integer
// Linear Bilevel Programming Problem", Operations Research 38(5), 911-921, 1990.
//
// A depth-first tree restricts the integer variables of both levels. The high point bounds a
// node, and the continuous bilevel relaxation guides the branching. Variant 1 proves optimality if
// all of the leader's variables are integer (Proposition 1) or all of the follower's are
// continuous (Proposition 2). Otherwise, and under variants 2 to 8, the best point is only feasible.
//
// # Trace
//
// Each subproblem emits one step event per step taken, labelled "Step 1" to "Step 6" with the
// paper's letters for the variants, and then a node event. Node k+1 is the paper's subproblem k.
// A node's Value is its upper bound, and its Point the solution of Step 2 if it got that far.
//
// # Statistics
//
// Result.Stats has "best_node", the node that found the final point; "relaxation_lps", the LPs
// solved for Step 2; and "follower_solves", the distinct decisions replied to in Step 4.
package moorebard
