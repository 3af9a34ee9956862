// Package tolls prices the arcs of networks without capacities, where each traveller takes a cheapest path.
//
// [Find] reads the networks from the matrix. [Market.Plan] lists the paths that some tolls can make cheapest, as
// Bui, Gendron and Carvalho (2022) do, and proves a limit on each toll. [Plan.Solve] branches on whether a traveller
// passes a tolled arc. Each node has a small LP of its own, whose cuts are derived from the node's bounds and whose
// paths are found by their reduced costs. Its coefficients change from node to node, so it cannot use package tree's search.
package tolls
