package structure

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// Ban is a follower's row that forces one of its columns, which is nonnegative, to zero when a binary of
// the leader takes a certain value, and otherwise leaves it some room.
type Ban struct {
	Row, Leader, Follower int
	// When is that value. Presolve makes it 1, unless the binary bans with both values.
	When float64
	// Allows is the column's cap at the other value.
	Allows float64
}

// Share is how far a point bans, from 0 to 1.
func (b Ban) Share(point []float64) float64 { return 1 - b.When + (2*b.When-1)*point[b.Leader] }

// Game is an interdiction problem: every tender is a ban, and each binary bans with one value only.
type Game struct {
	// Bans are in the order of their rows.
	Bans []Ban
	// Monotone says that the follower can always give up a banned column and keep the rest.
	Monotone bool
	// Rows are the follower's other rows.
	Rows []int
}

func findGame(s *Structure) *Game {
	f := s.Form
	if len(f.Linking) == 0 {
		return nil
	}
	g, when := &Game{Monotone: true}, map[int]float64{}
	isLinking := func(j int) bool { return !f.IsFollower[j] && f.Lower[j] != f.Upper[j] }
	for _, i := range f.FollowerRows {
		if !slices.ContainsFunc(f.Rows[i].Index, isLinking) {
			g.Rows = append(g.Rows, i)
			continue
		}
		b, ok := asBan(f, i)
		if earlier, seen := when[b.Leader]; !ok || seen && earlier != b.When {
			return nil
		}
		when[b.Leader] = b.When
		g.Bans, g.Monotone = append(g.Bans, b), g.Monotone && !s.Locks[b.Follower][Down]
	}
	return g
}

func asBan(f *solve.Form, i int) (Ban, bool) {
	r := &f.Rows[i]
	if len(r.Index) != 2 || numeric.Finite(r.Lower) == numeric.Finite(r.Upper) {
		return Ban{}, false
	}
	k := slices.IndexFunc(r.Index, func(j int) bool { return f.IsFollower[j] })
	x, y, coef, limit := r.Index[1-k], r.Index[k], r.Value[k], r.Upper
	if coef < 0 {
		limit = r.Lower
	}
	if !f.Integer[x] || f.Lower[x] != 0 || f.Upper[x] != 1 || f.Lower[y] != 0 || f.Upper[y] < 0 {
		return Ban{}, false
	}
	caps := [2]float64{limit / coef, numeric.Snap(limit-r.Value[1-k]) / coef}
	for when, tight := range caps {
		if loose := caps[1-when]; tight == 0 && loose > 0 && numeric.Finite(loose) {
			return Ban{i, x, y, float64(when), loose}, true
		}
	}
	return Ban{}, false
}
