// Package reformulate lets a method work on a smaller or simpler problem than the user's.
//
// A [Reformulation] is such a problem with the way back, and a [Run] applies that way to all that a method
// reports. Points are verified against the user's own problem, so no reformulation can vouch for itself.
package reformulate
