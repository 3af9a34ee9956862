package solve_test

import (
	"errors"
	"flag"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var nasty = flag.Uint64("nasty", 30, "the number of problems per algorithm and kind of nasty numbers")

// A disguise makes a problem numerically nasty and leaves its optimum as it was.
type disguise func(p *model.Problem, r *seeded.Source)

// bigM adds to each inequality a switch that would turn it off, and makes the leader pay too much for using that.
func bigM(p *model.Problem, r *seeded.Source) {
	on := model.Var(len(p.Vars))
	p.Vars = append(p.Vars, model.Variable{Name: "on", Integer: true, Upper: 1})
	price := -1000 * p.Leader.Sense.Sign()
	p.Leader.Terms, p.Leader.Constant = append(p.Leader.Terms, model.Term{Var: on, Coef: price}), p.Leader.Constant-price
	m := math.Pow10(r.Int(4, 10))
	for i := range p.Rows {
		row := &p.Rows[i]
		// Other right-hand sides would lose digits.
		if math.IsInf(row.Lower, 0) && row.Upper*8 == math.Round(row.Upper*8) {
			row.Terms, row.Upper = append(row.Terms, model.Term{Var: on, Coef: m}), row.Upper+m
		} else if math.IsInf(row.Upper, 0) && row.Lower*8 == math.Round(row.Lower*8) {
			row.Terms, row.Lower = append(row.Terms, model.Term{Var: on, Coef: -m}), row.Lower-m
		}
	}
}

// oddUnits measures each continuous variable in a unit of its own.
func oddUnits(p *model.Problem, r *seeded.Source) {
	lists := [][]model.Term{p.Leader.Terms, p.Followers[0].Terms}
	for _, row := range p.Rows {
		lists = append(lists, row.Terms)
	}
	for j := range p.Vars {
		v, unit := &p.Vars[j], math.Pow10(r.Int(-4, 3))
		if v.Integer {
			continue
		}
		v.Lower, v.Upper = v.Lower/unit, v.Upper/unit
		for _, terms := range lists {
			if k := slices.IndexFunc(terms, func(t model.Term) bool { return t.Var == model.Var(j) }); k >= 0 {
				terms[k].Coef *= unit
			}
		}
	}
}

// hugeCost gives the follower one more variable, worth so much that its other costs look like noise.
func hugeCost(p *model.Problem, r *seeded.Source) {
	o := &p.Followers[0]
	prize, worth := p.Vars[len(p.Vars)-1], math.Pow10(r.Int(4, 10))
	prize.Name, prize.Lower, prize.Upper = "prize", 0, 1
	// Beyond these sizes, the follower's tolerance lets continuous variables move visibly.
	if !prize.Integer {
		worth = min(worth, 1e4)
	} else if p.Structure().Follower.Continuous > 0 {
		worth = min(worth, 1e8)
	}
	o.Terms = append(o.Terms, model.Term{Var: model.Var(len(p.Vars)), Coef: -o.Sense.Sign() * worth})
	p.Vars = append(p.Vars, prize)
}

// looseBounds moves the bounds of the follower's variables into rows, and leaves huge ones in their place.
func looseBounds(p *model.Problem, r *seeded.Source) {
	for j := range p.Vars {
		if v := &p.Vars[j]; v.Level != model.Leader {
			p.Rows = append(p.Rows, model.Row{Name: v.Name, Level: v.Level, Terms: []model.Term{{Var: model.Var(j), Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
			v.Upper = math.Pow10(r.Int(6, 22))
		}
	}
}

// farAway moves the range of each general integer variable far from zero.
func farAway(p *model.Problem, r *seeded.Source) {
	shift := make([]float64, len(p.Vars))
	for j := range p.Vars {
		if v := &p.Vars[j]; v.Integer && !v.Binary() {
			shift[j] = math.Pow10(r.Int(2, 6)) * float64(1-2*r.Int(0, 1))
			v.Lower, v.Upper = v.Lower+shift[j], v.Upper+shift[j]
		}
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		by := math.Round(row.Activity(shift))
		row.Lower, row.Upper = row.Lower+by, row.Upper+by
	}
	p.Leader.Constant -= model.Row{Terms: p.Leader.Terms}.Activity(shift)
}

// An algorithm may give up on nasty numbers, but not often, and it may never be wrong.
func TestNastyNumbersNeverGiveAFalseClaim(t *testing.T) {
	names := testproblems.Engines(t)
	for name, disguise := range map[string]disguise{"big-M": bigM, "odd units": oddUnits, "huge cost": hugeCost,
		"loose bounds": looseBounds, "far away": farAway} {
		t.Run(name, func(t *testing.T) {
			solved, unproved := 0, 0
			forEachSubject(t, *nasty, func(t *testing.T, s subject, seed uint64, p *model.Problem) {
				want, q, opts := s.reference(t, p), p.Clone(), s.options()
				if want.Status != solve.Optimal {
					return
				}
				if disguise(q, seeded.New(seed)); seed%8 == 7 {
					opts.Engine = names[len(names)-1]
				}
				got, err := solve.With(t.Context(), s.Algorithm, q, opts)
				if _, refused := errors.AsType[*solve.UnsupportedError](err); refused {
					return
				} else if err != nil {
					t.Fatalf("%s: %v", p.Name, err)
				}
				got.Problem = p // whose units say how close is equal
				testproblems.Consistent(t, got, want)
				if solved++; !got.Status.Proved() {
					unproved++
					t.Logf("%s: %s %s", p.Name, got.Status, got.Note)
				}
			})
			if unproved > 1+solved/10 {
				t.Errorf("%d of %d solves gave no proof", unproved, solved)
			}
		})
	}
}

// At 1e10 the follower's optimal cost is rounded by more than the feasibility tolerance.
func TestTiesAreFoundAtAHugeFollowerCost(t *testing.T) {
	got := testproblems.Reference(t, parsed(t, `
		leader; minimize -2 x - 5.3 u - v - 1.5 a + 6 b - 5.25 c - 17
		integer x <= 4; integer u <= 2; integer 1 <= v <= 3
		subject to; 4 x + 1.7 u = 9.7
		follower; minimize 7 a - 1.9 b + 6 c - 1e10 prize
		integer 1 <= a <= 3; continuous b <= 4; integer -3 <= c <= 0; binary prize
		subject to
		-5 x + 1.25 u - 1.5 v - 1.5 a - 1.5 b + 1.5 c <= -12.75
		3 x + 4.25 v - 5 a + b - 4.3 c >= 4.25
		-5 x - 4 v + 4.1 b - 1.9 c <= -5.175
		end`))
	if !(math.Abs(got.Objective+8.476829) < 1e-4) {
		t.Errorf("got %v", got.Objective)
	}
}

// In the KKT systems of these, the native simplex once took the error of its inverse for a proof of infeasibility.
func TestNearlyCancellingFlipsProveNothing(t *testing.T) {
	for _, seed := range []uint64{1366, 9654, 15529, 19726, 19937} {
		class := testproblems.Class{Follower: testproblems.Continuous}.Varied(seed)
		class.Infinite, class.Coupling = false, false
		testproblems.Agree(t, moorebard.Algorithm{}, testproblems.Random(seed, class), "native")
	}
}

// Each of these once lost its optimum: to tenders taken before rounding, or to a cut from a blurred vertex.
func TestBigMProblemsThatLostTheirOptimum(t *testing.T) {
	packing := testproblems.Class{Structure: testproblems.Packing, Size: 1}
	for seed, class := range map[uint64]testproblems.Class{280: packing, 754: packing, 4663: packing, 4399: {}} {
		class = class.Varied(seed)
		class.Infinite = false
		p := testproblems.Random(seed, class)
		disguised := p.Clone()
		bigM(disguised, seeded.New(seed))
		engine := "auto"
		if names := testproblems.Engines(t); seed%8 == 7 {
			engine = names[len(names)-1]
		}
		got := testproblems.Solve(t, branchcut.Algorithm{}, disguised, solve.Options{Engine: engine})
		got.Problem = p
		testproblems.Consistent(t, got, testproblems.Reference(t, p))
	}
}
