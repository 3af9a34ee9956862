package exact_test

import (
	"errors"
	"math"
	"math/big"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

var inf = math.Inf(1)

func solved(t *testing.T, p *milp.Problem) exact.Solution {
	t.Helper()
	budget := exact.Budget(1e7)
	s, err := exact.Reading(exact.Intended).Program(p).Solve(t.Context(), &budget)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func randomProgram(seed uint64) *milp.Problem {
	r, p := seeded.New(seed), &milp.Problem{}
	for range r.Int(1, 6) {
		j := p.AddColumn(r.Whole(-5, 5), r.Whole(-3, 0), r.Whole(0, 4), r.Chance(0.4))
		if !p.Integer[j] && r.Chance(0.4) {
			p.Upper[j] = inf
		}
		if !p.Integer[j] && r.Chance(0.2) {
			p.Lower[j] = -inf
		}
	}
	for range r.Int(0, 5) {
		side := r.Whole(-4, 6)
		p.Rows = append(p.Rows, milp.SparseRow(r.Wholes(len(p.Cost), -3, 3), side-[...]float64{0, 3, inf, inf}[r.Int(0, 3)], side))
	}
	return p
}

func TestAgreesWithTheSimplexInFloatsOnPlainNumbers(t *testing.T) {
	seen := map[milp.Status]int{}
	for seed := range uint64(2000) {
		p := randomProgram(seed)
		want, err := milp.Solve(t.Context(), native.New(), p, milp.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		got := solved(t, p)
		if seen[got.Status]++; got.Status != want.Status || got.Status == milp.Optimal && math.Abs(exact.Float(got.Objective)-want.Objective) > 1e-9 {
			t.Errorf("seed %d: %v at %v, want %v at %v", seed, got.Status, got.Objective, want.Status, want.Objective)
		}
	}
	if len(seen) != 3 {
		t.Errorf("the outcomes were %v", seen)
	}
}

func TestShortNumbersHoldExactlyAndComputedOnesGiveWay(t *testing.T) {
	for side, want := range map[float64]milp.Status{0.3: milp.Optimal, 0.300000001: milp.Infeasible, 0.30000000000123457: milp.Optimal, 0.3001234567891234: milp.Infeasible} {
		p := &milp.Problem{Rows: []milp.Row{milp.SparseRow([]float64{1, 1}, side, inf)}}
		p.AddColumn(1, 0, 0.1, false)
		p.AddColumn(1, 0, 0.2, false)
		if got := solved(t, p).Status; got != want {
			t.Errorf("0.1 + 0.2 >= %v is %v, want %v", side, got, want)
		}
	}
}

func TestIntendedReadsWhatWasMeant(t *testing.T) {
	tenth := 0.1
	for v, want := range map[float64]*big.Rat{1.0 / 3: big.NewRat(1, 3), 3 * tenth: big.NewRat(3, 10), -10000005.7: big.NewRat(-100000057, 10),
		1e-7: big.NewRat(1, 1e7), 1.9999998: big.NewRat(19999998, 1e7), math.Pi: nil, 1e7 + 1.0/7919: nil} {
		if got, sure := exact.Intended(v); sure != (want != nil) || sure && got.Cmp(want) != 0 {
			t.Errorf("%v is read as %v, sure: %v", v, got, sure)
		}
	}
}

func TestAnEndlessSearchRunsOutOfBudget(t *testing.T) {
	p := &milp.Problem{Rows: []milp.Row{milp.SparseRow([]float64{2, -2}, 1, 1)}}
	p.AddColumn(0, 0, inf, true)
	p.AddColumn(0, 0, inf, true)
	budget := exact.Budget(1000)
	if _, err := exact.Reading(exact.Intended).Program(p).Solve(t.Context(), &budget); !errors.Is(err, exact.ErrBudget) {
		t.Errorf("got %v", err)
	}
}
