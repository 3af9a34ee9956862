// Package supplychain builds the hierarchical supply chain planning problem of
// Yue, Gao, Zeng and You (2019), Appendix E.
//
// A principal firm, the leader, opens plants and sets their capacities. The plants,
// together the follower, then choose the lines to run and each line's share of its
// product's demand. With load[i] = Σ_j d_j a_ij share[i,j]:
//
//	leader:    min  Σ f_i open[i] + Σ g_ij run[i,j] + Σ p_i (capacity[i] - load[i])   (E.1)
//	           s.t. Σ d_j e_ij share[i,j] ≤ q,   0 ≤ capacity[i] ≤ cU_i               (E.2, E.3)
//	follower:  min  Σ w_i load[i] + Σ (s_ij run[i,j] + d_j r_ij share[i,j])           (E.5)
//	           s.t. Σ_i share[i,j] = 1,   load[i] ≤ capacity[i]                       (E.6, E.7)
//	                Σ_j share[i,j] ≤ n open[i],   share[i,j] ≤ run[i,j]               (E.8, E.9)
//
// The capacities are continuous linking variables and the follower has binary ones,
// so an optimum need not be attained and results are in general epsilon-optimal.
package supplychain
