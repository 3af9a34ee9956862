package solve_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var (
	mixedProblems = flag.Uint64("mixed", 900, "the number of problems that mix small and huge numbers")
	firstMixed    = flag.Uint64("mixed-from", 0, "the first of them")
)

// rareProblems run every time. The first has a violation that no pivot can remove and
// rounding just fails to excuse, and in the second a cut's margin lets the follower lose a little.
var rareProblems = []uint64{25755, 92060}

var everyAlgorithm = []solve.Algorithm{branchcut.Algorithm{}, enumerate.Algorithm{}, moorebard.Algorithm{}, saharidis.Algorithm{},
	rahmani.Algorithm{}, xuwang.Algorithm{}, yue.Algorithm{}, pessimistic.Algorithm{}}

// falseClaim says what a result claims against the exact answer, beyond the documented tolerance, or is empty.
func falseClaim(got, want *solve.Result) string {
	beats := func(a, b float64) bool {
		return got.Problem.Leader.Sense.Sign()*(b-a) > 1e-6*max(1, smallestCost(got.Problem))+2e-9*math.Abs(b)
	}
	switch {
	case got.Status.Proved() && got.Status != want.Status:
		return "status"
	case got.Point != nil && want.Status == solve.Infeasible, beats(got.Objective, want.Objective):
		return "point"
	case beats(want.Objective, got.Bound), want.Status == solve.Unbounded && !math.IsNaN(got.Bound):
		return "bound"
	}
	return ""
}

func smallestCost(p *model.Problem) float64 {
	smallest := 0.0
	for _, t := range p.Leader.Terms {
		if size := math.Abs(t.Coef); smallest == 0 || size < smallest {
			smallest = size
		}
	}
	return smallest
}

// pad adds idle variables and rows, until the problem is too large for rational arithmetic to be tried first.
func pad(p *model.Problem) {
	integer := p.Structure().Follower.Continuous == 0
	for len(p.Vars)*len(p.Rows) <= 2*certify.SmallCells {
		idle := model.Var(len(p.Vars))
		p.Vars = append(p.Vars, model.Variable{Name: fmt.Sprint("idle", idle), Level: model.Follower, Integer: integer})
		p.Rows = append(p.Rows, model.Row{Name: fmt.Sprint("rest", idle), Level: model.Follower, Terms: []model.Term{{Var: idle, Coef: 1}}})
	}
}

func written(t *testing.T, p *model.Problem) string {
	var text strings.Builder
	if err := blp.Write(&text, p); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// Each problem goes to every algorithm that takes it on the native engine, and to one of them in turn on HiGHS.
func TestSmallAndHugeNumbersAgreeWithExactArithmetic(t *testing.T) {
	engines := testproblems.Engines(t)
	solves, unproved := map[string]int{}, map[string]int{}
	numbers := slices.Clone(rareProblems)
	for n := range testproblems.Count(*mixedProblems) {
		numbers = append(numbers, *firstMixed+n)
	}
	for _, n := range numbers {
		family, seed := testproblems.Family(n%uint64(testproblems.Families)), n/uint64(testproblems.Families)
		p, twin := family.Draw(seed)
		optimistic := testproblems.Exact(twin, false)
		if seed%7 == 6 {
			pad(p)
		}
		for k, algorithm := range everyAlgorithm {
			_, worst := algorithm.(pessimistic.Algorithm)
			want := optimistic
			if worst && p.Structure().Leader.Continuous > 0 {
				continue
			} else if worst {
				want = testproblems.Exact(twin, true)
			}
			for _, engine := range engines {
				if engine != "native" && k != int(seed)%len(everyAlgorithm) {
					continue
				}
				got, err := solve.With(t.Context(), algorithm, p, solve.Options{Engine: engine, Pessimistic: worst, TimeLimit: 5 * time.Second})
				if _, refused := errors.AsType[*solve.UnsupportedError](err); refused {
					continue
				}
				run := fmt.Sprintf("%s on %s", algorithm.Name(), engine)
				if err != nil {
					t.Errorf("problem %d, %s: %v\n%s", n, run, err, written(t, p))
					continue
				}
				if claim := falseClaim(got, want); claim != "" {
					t.Errorf("problem %d, %s: false %s: %s at %v %v with bound %v, but it is %s at %v\n%s",
						n, run, claim, got.Status, got.Objective, got.Point, got.Bound, want.Status, want.Objective, written(t, p))
				}
				if strings.HasPrefix(got.Note, "neither Proposition") { // Moore and Bard prove nothing there, whatever the numbers
					continue
				}
				solves[run]++
				if !got.Status.Proved() {
					unproved[run]++
					t.Logf("problem %d, %s: %s: %s", n, run, got.Status, got.Note)
				}
			}
		}
	}
	all, open := 0, 0
	for run, count := range solves {
		all, open = all+count, open+unproved[run]
		t.Logf("%s: %d solves, %d without proof", run, count, unproved[run])
	}
	if 200*open > all {
		t.Errorf("%d of %d solves gave no proof, which is over 0.5%%", open, all)
	}
}
