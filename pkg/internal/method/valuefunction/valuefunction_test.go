package valuefunction_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/internal/method/valuefunction"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

// masterAlone runs rounds until they end, with no tree to hide a wrong disjunction.
type masterAlone struct{}

func (masterAlone) Name() string              { return "master" }
func (masterAlone) Accepts(*solve.Form) error { return nil }

func (masterAlone) Search(user *solve.Run) (solve.Verdict, error) {
	run := reformulate.Direct(user)
	if infeasible, err := run.PlainlyInfeasible(); infeasible || err != nil {
		return solve.Exhausted, err
	}
	master, err := valuefunction.NewMaster(run, run.Form.HighPoint(), run.Engine, run.Engine)
	if err != nil {
		return solve.Unproved, err
	}
	defer master.Close()
	done, err := master.Solve()
	if done {
		return solve.Exhausted, err
	}
	return solve.Unproved, err
}

func TestDisjunctionsKeepTheOptimum(t *testing.T) {
	for name, class := range map[string]testproblems.Class{
		"integer": {Size: 1}, "binary": {Linking: testproblems.Binary, Follower: testproblems.Binary, Size: 3},
		"mixed": {Follower: testproblems.Mixed, Size: 1}, "two followers": {Followers: 2}, "packing": {Structure: testproblems.Packing},
	} {
		learnt := uint64(0)
		for seed := range testproblems.Count(100) {
			p := testproblems.Random(seed, class.Varied(seed))
			got := testproblems.Solve(t, masterAlone{}, p, solve.Options{Engine: "native", Trace: true})
			testproblems.Consistent(t, got, testproblems.Reference(t, p))
			if got.Status.Proved() && got.Stats[valuefunction.Name] > 1 {
				learnt++
			}
		}
		if learnt < testproblems.Count(100)/10 {
			t.Errorf("%s: disjunctions settled only %d problems", name, learnt)
		}
	}
}
