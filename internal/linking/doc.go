// Package linking describes how the leader reaches the follower: the leader's
// part of each follower row, and whether the linking variables are bounded.
package linking
