// Package network solves zero-sum games in which the leader closes arcs and the follower sends a cheapest flow.
//
// The files cut*.go are for a maximum flow, path*.go for a shortest path, and dual*.go for any other
// network. docs/algorithms/networks.md has the assumptions and the proofs.
package network
