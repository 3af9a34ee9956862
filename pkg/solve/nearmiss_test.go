package solve_test

import (
	"flag"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var nearMisses = flag.Uint64("near-misses", 1000, "the number of problems that almost have a special structure")

// spoil makes one small change, of the kind that breaks an assumption of some cut or reduction.
func spoil(p *model.Problem, r *seeded.Source) {
	j := model.Var(r.Int(0, len(p.Vars)-1))
	v, row := &p.Vars[j], &p.Rows[r.Int(0, len(p.Rows)-1)]
	perturb := func(terms []model.Term) []model.Term {
		return model.Combine(append(slices.Clone(terms), model.Term{Var: j, Coef: r.Whole(-16, 16) / 2}))
	}
	switch r.Int(0, 10) {
	case 0, 1:
		row.Terms = perturb(row.Terms)
	case 2:
		p.Leader.Terms = perturb(p.Leader.Terms)
	case 3:
		p.Followers[0].Terms = perturb(p.Followers[0].Terms)
	case 4:
		v.Lower = min(r.Whole(-2, 1), v.Upper)
	case 5:
		v.Upper += r.Whole(1, 4) / 2
	case 6:
		v.Integer = !v.Integer || v.Level == model.Leader
	case 7:
		if !math.IsInf(row.Upper, 0) {
			row.Lower = row.Upper - r.Whole(0, 6)
		}
	case 8:
		row.Upper = max(row.Upper+r.Whole(-3, 3)/2, row.Lower)
	case 9:
		row.Level = model.Follower - row.Level
	default:
		if row.Terms != nil {
			row.Terms = slices.Clone(row.Terms[1:])
		}
	}
}

func TestAlmostStructuredProblemsAgreeWithEnumeration(t *testing.T) {
	for seed := range testproblems.Count(*nearMisses) {
		r := seeded.New(seed + 1<<32)
		class := testproblems.Class{Structure: testproblems.Structure(r.Int(1, 2)), Linking: testproblems.Binary,
			Follower: testproblems.Kind(max(r.Int(-1, 3), r.Int(0, 1))), Size: r.Int(0, 3), Ties: r.Chance(0.2)}
		if r.Chance(0.3) {
			class = class.Varied(seed)
			class.Infinite = false
		}
		p := testproblems.Random(seed, class)
		for range r.Int(0, 3) {
			spoil(p, r)
		}
		got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Threads: r.Int(1, 2), Trace: seed%4 == 0})
		if testproblems.Consistent(t, got, testproblems.Reference(t, p)); !got.Status.Proved() {
			t.Errorf("%s: %s %s", p.Name, got.Status, got.Note)
		}
	}
}
