// Package facility builds competitive facility location problems.
//
// The leader opens at least one site; a rival, the follower, then opens some of
// the others. Each customer buys at the nearest open site, and at the leader's
// if both are equally near. Each firm maximises the demand it serves less its
// opening costs:
//
//	leader:    max  Σ demand[j] (1 - lost[j]) - Σ leaderCost[i] open[i]
//	           s.t. 1 ≤ Σ open[i] ≤ leaderLimit
//	follower:  max  Σ demand[j] lost[j] - Σ followerCost[i] rival[i]
//	           s.t. Σ rival[i] ≤ followerLimit,   rival[i] + open[i] ≤ 1
//	                lost[j] + open[k] ≤ 1 + Σ { rival[i] : i is nearer to j than k is }
//
// All variables are binary. Without opening costs this is the discrete (r|p)-centroid problem.
package facility
