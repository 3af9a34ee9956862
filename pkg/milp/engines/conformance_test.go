package engines_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/highs"
	"stackelberg.example/bilevel/pkg/milp/native"
)

var (
	rounds    = flag.Uint64("conformance", 1, "multiplies the number of programs in the conformance suite")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first program in the conformance suite")
)

// bareEngines have no failover behind them.
func bareEngines(t *testing.T) []milp.Engine {
	engine, err := highs.New()
	if err != nil {
		t.Logf("checking certificates only: %v", err)
		return []milp.Engine{native.New()}
	}
	return []milp.Engine{native.New(), engine}
}

func load(t testing.TB, engine milp.Engine, p *milp.Problem) milp.Model {
	t.Helper()
	m, err := engine.Load(p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// session puts one program through all engines, and through a series of changes.
type session struct {
	*source
	p        *milp.Problem
	integral bool
	tally    map[string]int
}

func conform(t *testing.T, programs uint64, changes int, integral bool, seeds ...uint64) {
	engines, tally := bareEngines(t), map[string]int{}
	for seed := range testproblems.Count(programs * *rounds) {
		seeds = append(seeds, *firstSeed+seed)
	}
	for _, seed := range seeds {
		s := session{integral: integral, tally: tally}
		s.source, s.p = newProgram(seed, integral)
		var models []milp.Model
		for _, engine := range engines {
			models = append(models, load(t, engine, s.p))
		}
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		for step := range changes + 1 {
			if err := s.compare(ctx, engines, models); err != nil {
				t.Errorf("seed %d, step %d: %v", seed, step, err)
				break
			}
			s.change(s.p, models)
		}
		cancel()
		for _, m := range models {
			m.Close()
			m.Close()
		}
	}
	t.Log(tally)
	solves := tally["optimal"] + tally["infeasible"] + tally["unbounded"]
	if min(tally["optimal"], tally["infeasible"], tally["unbounded"]) < solves/50 {
		t.Error("one of the outcomes is too rare to be tested")
	}
	for _, engine := range engines {
		if doubts := tally[engine.Name()+" in doubt"]; doubts > solves/500 {
			t.Errorf("%s was in doubt %d times", engine.Name(), doubts)
		}
	}
}

func (s *session) compare(ctx context.Context, engines []milp.Engine, models []milp.Model) error {
	var answers []milp.Solution
	form, limits := s.row(), s.limits()
	for k, m := range models {
		answer, err := s.examine(ctx, m, form, limits)
		if errors.Is(err, milp.ErrDoubtful) {
			s.tally[engines[k].Name()+" in doubt"]++
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", engines[k].Name(), err)
		}
		answers = append(answers, answer)
	}
	if len(answers) == 0 {
		return nil
	}
	first, last := answers[0], answers[len(answers)-1]
	if s.tally[first.Status.String()]++; first.Status != last.Status || !near(first.Bound, last.Bound) {
		return fmt.Errorf("native is %v at %v, but highs is %v at %v", first.Status, first.Bound, last.Status, last.Bound)
	}
	return nil
}

// limits draws limits whose cutoff is still to be moved to the optimum.
func (s *session) limits() milp.Limits {
	_, unit := numeric.Extremes(s.p.Cost)
	limits := milp.Limits{HasCutoff: s.Chance(0.6), Cutoff: max(unit, 1) * (s.Whole(-2, 2) + 0.01), Recheck: s.Chance(0.3)}
	if s.integral {
		limits.Nodes, limits.FirstPoint = max(s.Int(-3, 3), 0), s.Chance(0.3)
	} else {
		limits.Iterations = max(s.Int(-3, 3), 0)
	}
	return limits
}

func (s *session) examine(ctx context.Context, m milp.Model, form milp.Row, limits milp.Limits) (milp.Solution, error) {
	solve := m.SolveLP
	if s.integral {
		solve = m.Solve
	}
	stale := m.Basis(nil)
	full, err := solve(ctx, milp.Limits{})
	if err != nil {
		return full, err
	}
	if err := checkSolution(s.p, full, s.integral); err != nil {
		return full, err
	}
	if !s.integral && full.Status == milp.Optimal {
		if err := s.examineBasis(ctx, m, full, form, stale); err != nil {
			return full, err
		}
	}
	if !math.IsInf(full.Bound, 0) {
		limits.Cutoff += full.Bound
	}
	m.SetBasis(stale)
	limited, err := solve(ctx, limits)
	if err == nil {
		err = checkLimited(s.p, limited, full, limits, s.integral)
	}
	if err != nil {
		return full, fmt.Errorf("with %+v: %w", limits, err)
	}
	return full, nil
}

func (s *session) examineBasis(ctx context.Context, m milp.Model, full milp.Solution, form milp.Row, other []milp.BasisStatus) error {
	if err := checkBasis(s.p, m, full.X, form); err != nil {
		return err
	}
	optimal := m.Basis(nil)
	scrambled := slices.Clone(optimal) // often singular
	slices.Reverse(scrambled)
	for k, basis := range [][]milp.BasisStatus{other, scrambled, optimal[1:], optimal} {
		m.SetBasis(basis)
		again, err := m.SolveLP(ctx, milp.Limits{})
		if err != nil {
			return err
		}
		if !near(again.Bound, full.Bound) || k == 3 && again.Iterations > 0 {
			return fmt.Errorf("from basis %d it took %d iterations to %v, not to %v", k, again.Iterations, again.Bound, full.Bound)
		}
	}
	return nil
}

func TestConformanceOfLPs(t *testing.T) { conform(t, 800, 4, false) }

// In seed 5098 a reduced cost that is only noise has the wrong sign for its bound.
func TestConformanceOfMILPs(t *testing.T) { conform(t, 800, 2, true, 5098) }

func TestEmptyPrograms(t *testing.T) {
	for _, engine := range bareEngines(t) {
		for want, p := range map[milp.Status]*milp.Problem{
			milp.Optimal:    {Rows: []milp.Row{{Lower: -1, Upper: 1}}},
			milp.Infeasible: {Rows: []milp.Row{{Lower: 1, Upper: 2}}},
			milp.Unbounded:  {Cost: []float64{-1}, Lower: []float64{0}, Upper: []float64{inf}, Integer: []bool{true}},
		} {
			if s, err := milp.Solve(t.Context(), engine, p, milp.Limits{}); err != nil || s.Status != want {
				t.Errorf("%s: got %v, %v; want %v", engine.Name(), s.Status, err, want)
			}
		}
	}
}

// marketSplit is a MILP that no engine finishes.
func marketSplit() *milp.Problem {
	r, p := seeded.New(1), &milp.Problem{}
	for range 60 {
		p.AddColumn(0, 0, 1, true)
	}
	for range 7 {
		row := milp.SparseRow(r.Wholes(60, 1, 99), 1500, 1500)
		row.Append(p.AddColumn(1, 0, inf, false), 1)
		p.Rows = append(p.Rows, row)
	}
	return p
}

func TestCancellationKeepsTheBestSoFar(t *testing.T) {
	cause := errors.New("enough")
	for _, engine := range bareEngines(t) {
		p := marketSplit()
		m := load(t, engine, p)
		ctx, cancel := context.WithCancelCause(t.Context())
		time.AfterFunc(200*time.Millisecond, func() { cancel(cause) })
		s, err := m.Solve(ctx, milp.Limits{})
		if !errors.Is(err, cause) || s.Status != milp.Stopped || s.Bound > 1e-6 || s.X != nil && checkPoint(p, s.X, true) != nil {
			t.Errorf("%s: got %+v, %v", engine.Name(), s, err)
		}
		if _, err := m.SolveLP(ctx, milp.Limits{}); !errors.Is(err, cause) {
			t.Errorf("%s: an ended context gave %v", engine.Name(), err)
		}
		if s, err := m.SolveLP(t.Context(), milp.Limits{}); err != nil || checkSolution(p, s, false) != nil {
			t.Errorf("%s is unusable after a cancellation: %v", engine.Name(), err)
		}
		m.Close()
	}
}

// Each of these once made an engine hang or give a wrong proof.
func TestPastFaults(t *testing.T) {
	type reals = []float64
	row := func(lower, upper float64, coefs ...float64) milp.Row { return milp.SparseRow(coefs, lower, upper) }
	for name, c := range map[string]struct {
		milp.Problem
		optimum float64
	}{
		"a costless ray along integer columns": {milp.Problem{Cost: reals{1, -1, 1, -1},
			Lower: reals{0, 0, -inf, -inf}, Upper: reals{inf, 3, 4, inf}, Integer: []bool{true, false, true, false},
			Rows: []milp.Row{row(-inf, 6, 5, 0, 5, -1), row(-inf, -16, -3, -1, 4, -2), row(-inf, 21, 2, 0, 2, -1),
				row(9, inf, 5, 0, 5, 2), row(-2, 1, 0, 0, 0, 1)}}, inf},
		"a ray that parity makes infeasible": {milp.Problem{Cost: reals{0, 0, 0, 1},
			Lower: reals{0, 0, 0, 0}, Upper: reals{inf, inf, inf, 0.5}, Integer: []bool{true, true, true, false},
			Rows: []milp.Row{row(1, 1, 1, 1, -2, 1), row(0, 0, 1, -1)}}, inf},
		"propagation through a huge bound": {milp.Problem{Cost: reals{-63, 57, -59},
			Lower: reals{0, 0, 0}, Upper: reals{1e19, 1e19, inf}, Integer: []bool{true, true, true},
			Rows: []milp.Row{row(16, inf, -10, -19, 27), row(90, inf, 94, 62, -20), row(0, 2, 1), row(0, 4, 0, 1), row(0, 2, 0, 0, 1)}}, -244},
		"a huge continuous bound beside an open integer": {milp.Problem{Cost: reals{8, -6},
			Lower: reals{0, 0}, Upper: reals{1e20, 1e17}, Integer: []bool{true, false},
			Rows: []milp.Row{row(-inf, 17, -1, -3), row(-inf, 7, 5, -3), row(1, inf, 5, 4), row(0, 2, 1), row(0, 4, 0, 1), row(-inf, -4, 0, -1)}}, -24},
		"a big M that hides a violation": {milp.Problem{Cost: reals{0, -1},
			Lower: reals{1, 0}, Upper: reals{1, 9}, Integer: []bool{true, true}, Rows: []milp.Row{row(-inf, 1e10+4.5, 1e10, 1.5)}}, -3},
	} {
		for _, engine := range bareEngines(t) {
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
			s, err := milp.Solve(ctx, engine, &c.Problem, milp.Limits{})
			if cancel(); err != nil || !near(s.Bound, c.optimum) || checkSolution(&c.Problem, s, true) != nil {
				t.Errorf("%s on %s: got %+v, %v", name, engine.Name(), s, err)
			}
		}
	}
}
