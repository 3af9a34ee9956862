package builders

// Answer is a point by variable name. The result of a solve is one.
type Answer interface {
	// Values is nil if there is no point.
	Values() map[string]float64
}

// Values is an [Answer] from anywhere else, such as a follower's reaction.
type Values map[string]float64

// Values returns v itself.
func (v Values) Values() map[string]float64 { return v }
