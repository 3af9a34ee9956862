package solve

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// Point turns values by name into a point. They must cover the leader's variables, and either all of
// the followers' or none, as whole reports. A variable that its bounds fix may be left out. So may a dual, which is then NaN.
func (f *Form) Point(values map[string]float64) (point []float64, whole bool, err error) {
	point = f.AnyPoint()
	unused := maps.Clone(values)
	var missing [2][]string // of the leader and of the followers
	replied, isDual := false, f.Problem.IsDual()
	for j, v := range f.Problem.Vars {
		value, given := values[v.Name]
		delete(unused, v.Name)
		switch {
		case given && !numeric.Finite(value):
			return nil, false, fmt.Errorf("the value of %q is %v", v.Name, value)
		case given:
			point[j], replied = value, replied || f.IsFollower[j]
		case isDual[j]:
			point[j] = math.NaN()
		case f.Lower[j] != f.Upper[j]:
			side := min(v.Level, model.Follower)
			missing[side] = append(missing[side], v.Name)
		}
	}
	switch {
	case len(unused) > 0:
		return nil, false, fmt.Errorf("the problem has no variable %s", oneOf(slices.Sorted(maps.Keys(unused))))
	case missing[model.Leader] != nil:
		return nil, false, fmt.Errorf("there is no value for the leader's variable %s", oneOf(missing[model.Leader]))
	case replied && missing[model.Follower] != nil:
		return nil, false, fmt.Errorf("there is no value for the follower's variable %s; give all of the follower's values or none", oneOf(missing[model.Follower]))
	}
	return point, missing[model.Follower] == nil, nil
}

func oneOf(names []string) string {
	if len(names) == 1 {
		return fmt.Sprintf("%q", names[0])
	}
	return fmt.Sprintf("%q (and %d more)", names[0], len(names)-1)
}

// start makes Options.Start the first incumbent.
func (r *Run) start(algorithm Algorithm) error {
	if len(r.Options.Start) == 0 {
		return nil
	}
	point, whole, err := r.Form.Point(r.Options.Start)
	if err != nil {
		return &OptionError{"start", err.Error()}
	}
	objection := ""
	switch {
	case !r.Form.Problem.Linear() && (!whole || slices.ContainsFunc(point, math.IsNaN)):
		point, objection, err = r.completeWith(algorithm, r.Form.Rounded(point), whole)
	case !whole:
		point, objection, err = r.complete(r.Form.Rounded(point))
	}
	if objection == "" && err == nil {
		_, objection, err = r.consider(point)
	}
	if objection != "" {
		return &OptionError{"start", "it is not bilevel feasible: " + objection}
	}
	return err
}

// complete adds the follower's reply to a decision, with ties broken as the options say.
func (r *Run) complete(decision []float64) (point []float64, objection string, err error) {
	f := r.Form
	for _, j := range f.LeaderCols {
		if !f.withinBounds(j, decision[j]) || f.Integer[j] && decision[j] != math.Round(decision[j]) {
			return decision, "", nil // verification names it
		}
	}
	follower, err := NewFollower(f, r.Engine)
	if err != nil {
		return nil, "", err
	}
	defer follower.Close()
	reply, err := follower.Reply(r.ctx, decision)
	if err != nil {
		return nil, "", err
	}
	if reply.Status != milp.Optimal {
		return nil, fmt.Sprintf("the follower's problem is %v there", reply.Status), nil
	}
	ties, err := NewTies(f, r.Engine)
	if err != nil {
		return nil, "", err
	}
	defer ties.Close()
	choose := ties.Best
	if r.Options.Pessimistic {
		choose = ties.Worst
	}
	if chosen, err := choose(r.ctx, reply.Point); err != nil || chosen.Status == milp.Optimal {
		return chosen.Point, "", err
	}
	return reply.Point, "", nil
}
