// Package linking splits the follower's rows into the leader's part and the rest,
// which tells for which decisions of the leader a reply stays feasible.
package linking
