// Package tolls prices the arcs of networks without capacities, where each traveller takes a cheapest path.
//
// It lists the paths that some tolls can make cheapest, as Bui, Gendron and Carvalho (2022) do, proves a limit
// on each toll from that list, and searches a MILP that picks one path for each traveller.
package tolls
