package presolve

import "stackelberg.example/bilevel/pkg/internal/numeric"

// fixDominated fixes a column at a bound if moving it there can do no harm. An unused one is the plainest case.
//
//   - The leader's, if no follower's row holds it, no row forbids the move and the leader does not lose.
//   - The follower's, if none of its rows forbids the move and it gains: then every optimal reply has the
//     column there (Fischetti, Ljubić, Monaci and Sinnl 2017, Theorem 2).
//   - The follower's, if it is indifferent to such a move, which therefore leads from tie to tie. An optimistic
//     leader must not mind it, and a pessimistic one must not gain by it or have a row that holds the column.
func fixDominated(d *draft) {
	for j, entries := range d.index() {
		if d.removed[j] || d.lower[j] == d.upper[j] {
			continue
		}
		for _, direction := range [...]float64{-1, 1} {
			bound := d.end(j, direction)
			if len(entries) == 0 && d.cost[j] == 0 && d.followerCost[j] == 0 {
				bound = min(max(0, d.lower[j]), d.upper[j])
			}
			if numeric.Finite(bound) && d.isHarmless(j, entries, direction) {
				d.narrow(j, bound, bound)
				break
			}
		}
	}
}

func (d *draft) isHarmless(j int, entries []entry, direction float64) bool {
	loss, followerLoss := direction*d.cost[j], direction*d.followerCost[j]
	if followerLoss > 0 {
		return false
	}
	leaderHolds, leaderForbids := false, false
	for _, e := range entries {
		r := &d.rows[e.row]
		if r.follower && (!d.isFollower(j) || r.locks(e.coef, direction)) {
			return false
		}
		leaderHolds, leaderForbids = leaderHolds || !r.follower, leaderForbids || r.locks(e.coef, direction)
	}
	switch {
	case followerLoss < 0:
		return true
	case d.isFollower(j) && d.pessimistic:
		return loss >= 0 && !leaderHolds
	}
	return loss <= 0 && !leaderForbids
}
