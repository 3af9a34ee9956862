// Package toll builds toll-setting problems on road networks.
//
// The leader sets a toll on some of the roads. Each trip then takes a route that is
// cheapest with the tolls included, and the leader wants the most revenue:
//
//	leader:    max  Σ demand[k] toll[r] use[k][r]
//	           s.t. minimum[r] ≤ toll[r] ≤ cap[r]
//	follower:  min  Σ (cost[r] + toll[r]) use[k][r]
//	           s.t. use[k] is a unit flow from the origin of trip k to its destination
//
// Roads have no capacities, and of two equally cheap routes a trip takes the one that pays more.
// The problem is unbounded if some trip cannot avoid the tolls that have no cap.
package toll
