package structure

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// Restriction is a problem in which the leader only takes choices away. All its columns are binaries, and setting one
// tightens some rows of the follower and loosens no row of either player. The objectives may be anything.
type Restriction struct {
	// Switched lists the follower's rows that hold a binary. Each has one, and a single side.
	Switched []int
	// Budgets lists the leader's rows over its binaries. Its coupling rows hold none.
	Budgets []int
	// Depth is the most binaries that the budgets allow at once.
	Depth int
	// Gainful lists the binaries that are a gain by themselves, by their position among the leader's columns.
	Gainful []int
}

func findRestriction(s *Structure) *Restriction {
	f := s.Form
	isLeaders := func(j int) bool { return !f.IsFollower[j] }
	if len(f.Linking) == 0 || slices.ContainsFunc(f.LeaderCols, func(j int) bool {
		return !f.Integer[j] || f.Lower[j] != 0 || f.Upper[j] != 1 || s.Locks[j][Down]
	}) {
		return nil
	}
	found := &Restriction{Depth: len(f.LeaderCols)}
	for k, j := range f.LeaderCols {
		if f.Cost[j] < 0 {
			found.Gainful = append(found.Gainful, k)
		}
	}
	for _, i := range f.FollowerRows {
		switch leader, _ := f.Split(i); len(leader.Index) {
		case 0:
		case 1:
			found.Switched = append(found.Switched, i)
		default:
			return nil
		}
	}
	for _, i := range f.LeaderRows {
		r := &f.Rows[i]
		if !slices.ContainsFunc(r.Index, isLeaders) {
			continue
		}
		weights, room := slices.Clone(r.Value), r.Upper
		if !numeric.Finite(room) {
			room = -r.Lower
			for k := range weights {
				weights[k] *= -1
			}
		}
		slices.Sort(weights)
		if slices.Contains(f.Coupling, i) || numeric.Finite(r.Lower) && numeric.Finite(r.Upper) || weights[0] < 0 || room < 0 {
			return nil
		}
		affordable := 0
		for ; affordable < len(weights) && weights[affordable] <= room+sideNoise; affordable++ {
			room -= weights[affordable]
		}
		found.Budgets, found.Depth = append(found.Budgets, i), min(found.Depth, len(f.LeaderCols)-len(weights)+affordable)
	}
	return found
}
