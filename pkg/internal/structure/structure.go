package structure

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Structure is what is known of a form before any search. It is read-only.
type Structure struct {
	Form *solve.Form
	// LinearFollower says that the follower has no integer column.
	LinearFollower bool
	// FiniteDecisions says that the linking variables take finitely many values.
	FiniteDecisions bool
	// Locks says, per column, whether some follower's row can forbid moving it [Down], and [Up].
	Locks [][2]bool
	// ZeroSum is positive if on the follower's columns the leader's cost is that multiple of the follower's gain.
	// LeaderCost is the rest of the leader's cost, in that case.
	ZeroSum    float64
	LeaderCost milp.Row
	// Blocks are the parts of the follower's problem that share no column.
	Blocks []Block
	// Each of these is nil if the form is not of its kind.
	Game        *Game
	Knapsack    *Knapsack
	Network     *NetworkGame
	Decisions   *Decisions
	Restriction *Restriction
	Clique      *CliqueGame
}

// The directions of a move, which index [Structure.Locks].
const (
	Down = iota
	Up
)

// Find analyses a form. The user's own one can tell, within the time limit, whether rows confine what bounds do not.
func Find(f, users *solve.Form) *Structure {
	_, integer := f.IntegerFollower()
	s := &Structure{Form: f, LinearFollower: !integer, FiniteDecisions: finiteDecisions(f, users), Blocks: findBlocks(f)}
	s.findLocks()
	s.findZeroSum()
	s.Game = findGame(s)
	s.Knapsack = findKnapsack(s)
	s.Network = findNetwork(s)
	s.Decisions = findDecisions(f)
	s.Restriction = findRestriction(s)
	s.Clique = findCliqueGame(s)
	return s
}

// Findings puts the structure into phrases.
func (s *Structure) Findings() []string {
	var findings []string
	add := func(found bool, format string, args ...any) {
		if found {
			findings = append(findings, fmt.Sprintf(format, args...))
		}
	}
	add(s.LinearFollower && len(s.Form.FollowerCols) > 0, "linear follower")
	add(s.ZeroSum > 0, "zero-sum")
	add(len(s.Blocks) > 1, "%d independent blocks", len(s.Blocks))
	add(s.Game != nil && s.Game.Monotone, "monotone interdiction game")
	add(s.Game != nil && !s.Game.Monotone, "interdiction game")
	add(s.Knapsack != nil && s.Knapsack.Single(), "one knapsack per level")
	add(s.Knapsack != nil && !s.Knapsack.Single(), "knapsack rows at both levels")
	add(s.Clique != nil, "clique follower")
	add(s.Network != nil, "network follower")
	if d := s.Decisions; d != nil && d.Loosens {
		add(true, "at most %d of %d binaries chosen, not monotone", d.Most, len(d.Items))
	}
	add(s.Restriction != nil && len(s.Restriction.Gainful) == 0 && s.Game == nil, "the leader only takes choices away")
	return findings
}

func finiteDecisions(f, users *solve.Form) bool {
	bounded := true
	for _, j := range f.Linking {
		if !f.Integer[j] {
			return false
		}
		bounded = bounded && numeric.Finite(f.Upper[j]-f.Lower[j])
	}
	return bounded || users.LinkingObstacle() == ""
}

func (s *Structure) findLocks() {
	s.Locks = make([][2]bool, len(s.Form.Cost))
	for _, i := range s.Form.FollowerRows {
		r := &s.Form.Rows[i]
		for k, j := range r.Index {
			capped, floored := numeric.Finite(r.Upper), numeric.Finite(r.Lower)
			if r.Value[k] < 0 {
				capped, floored = floored, capped
			}
			s.Locks[j] = [2]bool{s.Locks[j][Down] || floored, s.Locks[j][Up] || capped}
		}
	}
}

// ratioNoise is the relative error that scaling the two objectives leaves between them.
const ratioNoise = 1e-14

// TiesAreEqual reports whether the leader is indifferent between the follower's optimal replies, so that pessimism changes nothing.
func TiesAreEqual(f *solve.Form) bool {
	return f.Problem.Linear() && len(f.Coupling) == 0 && costRatio(f) > 0
}

// costRatio is the factor by which the leader gains what the follower pays, or zero if there is no one factor.
func costRatio(f *solve.Form) (ratio float64) {
	for _, j := range f.FollowerCols {
		c, d := f.Cost[j], f.FollowerCost[j]
		if ratio == 0 && d != 0 {
			ratio = -c / d
		}
		if math.Abs(c+ratio*d) > ratioNoise*math.Abs(c) || ratio == 0 && d != 0 {
			return 0
		}
	}
	return ratio
}

func (s *Structure) findZeroSum() {
	f := s.Form
	s.ZeroSum = max(costRatio(f), 0)
	for _, j := range f.LeaderCols {
		if c := f.Cost[j]; c != 0 {
			s.LeaderCost.Append(j, c)
		}
	}
}
