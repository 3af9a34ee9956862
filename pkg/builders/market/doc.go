// Package market builds a firm's offers into an electricity market with nodal prices.
//
// The leader asks a price for each of its units, the same in every hour. The operator clears each hour under the DC power flow,
// and pays every unit the price of its bus, which is the dual of that bus's balance:
//
//	leader:    max  Σ over hours and own units  (dual(balance[bus]) − cost[u]) output[u]
//	           s.t. cost[u] ≤ ask[u] ≤ priceCap
//	follower:  min  Σ ask[u] output[u] − Σ value[d] served[d]
//	           s.t. output − served + inflow − outflow = 0 at each bus
//	                flow[l] = susceptance[l] (angle[from] − angle[to]),  |flow[l]| ≤ limit[l]
//
// The other firms ask their costs. Serving nothing is always feasible. Ties, among dispatches and among prices, go the leader's way.
package market
