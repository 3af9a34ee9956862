// Package grid builds attacks on a power grid.
//
// The leader cuts lines within a budget. The operator then dispatches the generators under
// the DC power flow, and sheds as little load as it can. The leader wants that load large:
//
//	leader:    max  Σ shed[b]   s.t.  Σ cost[l] cut[l] ≤ budget
//	follower:  min  Σ shed[b]
//	           s.t. output + shed + inflow − outflow = load at each bus
//	                |flow[l] − susceptance[l] (angle[from] − angle[to])| ≤ 2 maxAngle susceptance[l] out[l]
//	                |flow[l]| ≤ limit[l] (1 − out[l])
//	                |angle[b]| ≤ maxAngle
//
// For most lines out[l] is cut[l]. The operator may also open a switchable line: there
// out[l] is its own binary, and at least cut[l]. No angles within their range can use up the
// slack of a line that is out, so that constant is exact. Shedding everything is always feasible.
package grid
