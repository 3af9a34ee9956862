package testproblems

import "stackelberg.example/bilevel/pkg/internal/seeded"

// Kind is the type of a group of variables.
type Kind int

// The kinds. A Mixed group has both integer and continuous variables.
const (
	Integer Kind = iota
	Binary
	Continuous
	Mixed
)

// Structure is a pattern that solvers exploit.
type Structure int

// The structures.
const (
	General Structure = iota
	// Packing has followers who maximise positive profits under rows "nonnegative terms <= capacity".
	Packing
	// Interdiction has binary linking variables that each switch off one variable of a packing follower, under a budget.
	Interdiction
)

// Class says what a random problem may hold. The zero value is a pure-integer problem with
// nonnegative bounded variables, integer data, inequalities, one follower and no coupling rows.
type Class struct {
	Linking, Follower Kind
	// Private adds up to this many leader variables of kind PrivateKind that no follower's row holds.
	Private     int
	PrivateKind Kind
	// Followers is their number; zero means one.
	Followers int
	// Size adds variables and rows to each level, which otherwise has one to three of each.
	Size      int
	Structure Structure

	// Negative allows negative bounds. Infinite removes bounds, so that the problem or a follower may be
	// unbounded; a linking variable then gets a leader's row in their place.
	Negative, Infinite bool
	// Equalities, Ranged and Coupling allow those rows.
	Equalities, Ranged, Coupling bool
	// Fractional allows data in quarters and tenths. Ties makes the followers indifferent between many replies.
	Fractional, Ties bool
	// Maximize lets each level maximise. Constants adds constants, and leader's terms to the followers' objectives.
	Maximize, Constants bool
}

// Varied turns on a random choice of the boolean switches. Turn off afterwards what an algorithm does not take.
func (c Class) Varied(seed uint64) Class {
	r := seeded.New(^seed)
	for _, on := range []*bool{&c.Negative, &c.Infinite, &c.Equalities, &c.Ranged, &c.Coupling, &c.Fractional, &c.Ties, &c.Maximize, &c.Constants} {
		*on = r.Chance(0.35) || *on
	}
	return c
}
