package solve

// DefaultAlgorithm names the algorithm that suits the problem's class: "yue" for continuous
// linking variables with an integer follower, and otherwise "branch-and-cut".
func (f *Form) DefaultAlgorithm() string {
	_, continuous := f.ContinuousLinking()
	if _, integer := f.IntegerFollower(); continuous && integer {
		return "yue"
	}
	return "branch-and-cut"
}
