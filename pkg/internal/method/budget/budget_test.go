package budget_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/internal/method/budget"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// direct runs the method wherever it is exact, without presolve.
type direct struct{}

func (direct) Name() string { return budget.Name }

func (direct) Accepts(f *solve.Form) error {
	if structure.Find(f, f).Decisions == nil {
		return &solve.UnsupportedError{Algorithm: budget.Name, Assumption: "a small budget"}
	}
	return nil
}

func (direct) Search(run *solve.Run) (solve.Verdict, error) {
	return budget.Solve(reformulate.Direct(run), structure.Find(run.Form, run.Form))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func find(p *model.Problem) *structure.Structure {
	f := must(solve.NewForm(p))
	return structure.Find(f, f)
}

// attack draws a grid with a low or a high load, and angles that bind or not.
func attack(buses, cuts int, seed uint64, change func(*grid.Data, *seeded.Source)) *grid.Model {
	d, random := must(grid.Generate(buses, cuts, seed)), seeded.New(^seed)
	d.MaxAngle = [...]float64{1.57, 0.25}[random.Int(0, 1)]
	share := random.Whole(1, 3) / 2
	for b := range d.Buses {
		d.Buses[b].Load *= share
	}
	for g := range d.Generators {
		d.Generators[g].Bus = random.Int(0, buses-1)
	}
	for range random.Int(0, 3) {
		d.Generators = append(d.Generators, grid.Generator{Bus: random.Int(0, buses-1), Capacity: random.Whole(10, 150)})
	}
	if change != nil {
		change(&d, random)
	}
	m := must(grid.Build(d))
	m.Problem.Name = fmt.Sprintf("grid-%d-%d-seed%d", buses, cuts, seed)
	return m
}

// agree compares with enumeration, with and without presolve, and on three threads.
func agree(t *testing.T, p *model.Problem) *solve.Result {
	t.Helper()
	want := testproblems.Reference(t, p)
	var got *solve.Result
	for k, algorithm := range []solve.Algorithm{branchcut.Algorithm{}, direct{}, direct{}} {
		if algorithm.Accepts(must(solve.NewForm(p))) != nil {
			continue
		}
		got = testproblems.Solve(t, algorithm, p, solve.Options{Engine: "native", Trace: true, Threads: 1 + 2*(k%2)})
		testproblems.Consistent(t, got, want)
		if !got.Status.Proved() {
			t.Errorf("%s: %s ended as %s: %s", p.Name, algorithm.Name(), got.Status, got.Note)
		}
	}
	return got
}

func TestGridsAgreeWithEnumeration(t *testing.T) {
	ruledOut, judged := 0.0, 0.0
	for seed := range testproblems.Count(18) {
		got := agree(t, attack(7+int(seed%3), 2+int(seed%2), seed, nil).Problem)
		ruledOut, judged = ruledOut+got.Stats[budget.Name], judged+got.Stats["decisions judged"]
	}
	if ruledOut < 10*judged {
		t.Errorf("replies ruled out %v decisions, and the engine judged %v", ruledOut, judged)
	}
}

func row(level model.Level, name string, vars []model.Var, coef, lower, upper float64) model.Row {
	r := model.Row{Name: name, Level: level, Lower: lower, Upper: upper}
	for _, v := range vars {
		r.Terms = append(r.Terms, model.Term{Var: v, Coef: coef})
	}
	return r
}

// complement replaces a binary by one minus itself.
func complement(p *model.Problem, v model.Var) {
	for i := range p.Rows {
		r := &p.Rows[i]
		for k, term := range r.Terms {
			if term.Var == v {
				r.Terms[k].Coef, r.Lower, r.Upper = -term.Coef, r.Lower-term.Coef, r.Upper-term.Coef
			}
		}
	}
}

func TestVariantsAgreeWithEnumeration(t *testing.T) {
	inf := math.Inf(1)
	for name, vary := range map[string]func(m *grid.Model, p *model.Problem, random *seeded.Source){
		"complemented": func(m *grid.Model, p *model.Problem, random *seeded.Source) {
			for _, v := range m.Cut[random.Int(0, 5):] {
				complement(p, v)
			}
		},
		"rescaled": func(_ *grid.Model, p *model.Problem, random *seeded.Source) {
			q, _ := testproblems.Rescaled(testproblems.Negated(p), uint64(random.Int(0, 99)))
			*p = *q
		},
		"cuts cost or pay": func(m *grid.Model, p *model.Problem, random *seeded.Source) {
			for _, v := range m.Cut {
				p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: v, Coef: random.Whole(-40, 20)})
			}
		},
		"more rows for the leader": func(m *grid.Model, p *model.Problem, _ *seeded.Source) {
			p.Rows = append(p.Rows, row(model.Leader, "region", m.Cut[:5], 1, -inf, 1), row(model.Leader, "some", m.Cut[4:7], 1, 1, inf))
		},
		"exact budget": func(_ *grid.Model, p *model.Problem, _ *seeded.Source) { p.Rows[0].Lower = p.Rows[0].Upper },
		"generators must run": func(m *grid.Model, p *model.Problem, random *seeded.Source) {
			for _, v := range m.Output {
				p.Vars[v].Lower = math.Floor(p.Vars[v].Upper * random.Whole(0, 5) / 10)
			}
		},
		"one cut takes two lines": func(m *grid.Model, p *model.Problem, _ *seeded.Source) {
			for i := range p.Rows[1:] {
				for k, term := range p.Rows[i+1].Terms {
					if term.Var == m.Cut[0] {
						p.Rows[i+1].Terms[k].Var = m.Cut[5]
					}
				}
			}
		},
		"cuts share a row": func(m *grid.Model, p *model.Problem, _ *seeded.Source) {
			r := row(model.Follower, "fuel", m.Cut[:4], 30, -inf, p.Vars[m.Output[0]].Upper)
			r.Terms = append(r.Terms, model.Term{Var: m.Cut[4], Coef: -20}, model.Term{Var: m.Output[0], Coef: 1})
			p.Rows = append(p.Rows, r)
		},
		"not zero-sum": func(m *grid.Model, p *model.Problem, random *seeded.Source) {
			p.Followers[0].Terms = append(p.Followers[0].Terms, model.Term{Var: m.Output[0], Coef: random.Whole(1, 4) / 2})
		},
		"a huge price beside small ones": func(m *grid.Model, p *model.Problem, random *seeded.Source) {
			k := random.Int(0, len(m.Shed)-1)
			price := math.Pow10(random.Int(2, 7))
			p.Leader.Terms[k].Coef, p.Followers[0].Terms[k].Coef = price, price
		},
		"a huge constant": func(m *grid.Model, p *model.Problem, _ *seeded.Source) {
			for i, r := range p.Rows {
				for k, term := range r.Terms {
					if len(r.Terms) == 4 && r.Level != model.Leader && slices.Contains(m.Cut, term.Var) {
						p.Rows[i].Terms[k].Coef = math.Copysign(1e7, term.Coef)
					}
				}
			}
		},
		"coupled": func(m *grid.Model, p *model.Problem, _ *seeded.Source) {
			p.Rows = append(p.Rows, row(model.Leader, "spare", m.Shed[:4], 1, -inf, 40))
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range testproblems.Count(5) {
				m := attack(7+int(seed%2), 3, 100+seed, nil)
				vary(m, m.Problem, seeded.New(seed))
				if s := find(m.Problem); (s.Decisions != nil && budget.Applies(s)) == (name == "coupled") {
					t.Fatalf("%s: the findings are %v", m.Problem.Name, s.Findings())
				}
				agree(t, m.Problem)
			}
		})
	}
}

func TestWeightsAndSwitchingAgreeWithEnumeration(t *testing.T) {
	for seed := range testproblems.Count(16) {
		m := attack(7, 2+int(seed%2), seed, func(d *grid.Data, random *seeded.Source) {
			for l := range d.Lines {
				line := &d.Lines[l]
				line.Cost, line.Limit, line.Switchable = random.Whole(2, 4)/2, line.Limit/random.Whole(1, 5), random.Chance(float64(seed%4)/3)
				line.Protected = line.Switchable && l == 0
			}
		})
		agree(t, m.Problem)
	}
}

// zeroSum gives a random problem opposed objectives and a budget.
func zeroSum(seed uint64, follower testproblems.Kind) *model.Problem {
	class := testproblems.Class{Linking: testproblems.Binary, Follower: follower, Size: 2 + int(seed%3)}.Varied(seed)
	class.Coupling, class.Infinite = false, false
	p := testproblems.Random(seed, class)
	var items []model.Var
	for j, v := range p.Vars {
		if v.Level == model.Leader {
			items = append(items, model.Var(j))
		}
	}
	p.Rows = append(p.Rows, row(model.Leader, "budget", items, 1, math.Inf(-1), float64(len(items)/2)))
	if seed%5 > 0 {
		p.Leader = p.Followers[0]
		p.Leader.Sense = model.Minimize + model.Maximize - p.Leader.Sense
	}
	return p
}

func TestRandomMatricesAgreeWithEnumeration(t *testing.T) {
	ruledOut := 0.0
	for seed := range testproblems.Count(400) {
		p := zeroSum(seed, [...]testproblems.Kind{testproblems.Continuous, testproblems.Continuous, testproblems.Mixed, testproblems.Binary}[seed%4])
		if find(p).Decisions != nil {
			ruledOut += testproblems.Agree(t, direct{}, p, "native").Stats[budget.Name]
		}
	}
	if ruledOut == 0 {
		t.Error("no reply ruled a decision out")
	}
}

// With four or five cuts, pinning and pairing act below the root too, and doubled lines make items interchangeable.
func TestDeepSearchesAgreeWithEnumeration(t *testing.T) {
	for seed := range testproblems.Count(6) {
		m := attack(7, 4+int(seed%2), 200+seed, func(d *grid.Data, random *seeded.Source) {
			for len(d.Lines) < 12 {
				twin := d.Lines[random.Int(0, len(d.Lines)-1)]
				switch random.Int(0, 4) { // some are twins but for one number
				case 0:
					twin.Limit *= 0.999
				case 1:
					twin.Susceptance *= 2
				case 2:
					twin.Cost = 2
				}
				d.Lines = append(d.Lines, twin)
			}
		})
		if got := agree(t, m.Problem); got.Stats[budget.Name] == 0 {
			t.Errorf("%s: no reply ruled a decision out", m.Problem.Name)
		}
	}
}

func TestSmallBesideHugeNumbers(t *testing.T) {
	for seed := range testproblems.Count(24) {
		agree(t, attack(6, 3, 300+seed, func(d *grid.Data, random *seeded.Source) {
			factor := func() float64 { return []float64{1e-3, 1, 1, 1, 1, 1, 1e3}[random.Int(0, 6)] }
			for l := range d.Lines {
				d.Lines[l].Limit *= factor()
				d.Lines[l].Susceptance *= factor()
			}
			for b := range d.Buses {
				d.Buses[b].Load *= factor()
			}
		}).Problem)
	}
}

func TestSpellingsKeepTheMethod(t *testing.T) {
	for seed := range uint64(4) {
		plain := attack(14, 3, seed, nil).Problem
		want := testproblems.Solve(t, direct{}, plain, solve.Options{})
		spellings := []*model.Problem{plain}
		for _, s := range testproblems.Respellings {
			spellings[0] = s.Of(spellings[0], seed)
			spellings = append(spellings, s.Of(plain, seed))
		}
		for _, p := range spellings {
			got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
			if got.Status != solve.Optimal || !testproblems.Same(plain, got.Objective, want.Objective) || got.Stats[budget.Name] == 0 {
				t.Errorf("%s is %s at %v with %v, want %v by this method", p.Name, got.Status, got.Objective, got.Stats, want.Objective)
			}
		}
	}
}

func TestPessimisticOptimumIsTheSame(t *testing.T) {
	for seed := range uint64(4) {
		p := attack(8, 2, seed, nil).Problem
		got := testproblems.Solve(t, pessimistic.Algorithm{}, p, solve.Options{Pessimistic: true})
		want := testproblems.Reference(t, p)
		if got.Status != solve.Optimal || !testproblems.Same(p, got.Objective, want.Objective) || got.Stats[budget.Name] == 0 {
			t.Errorf("%s is %s at %v with %v, want %v by this method", p.Name, got.Status, got.Objective, got.Stats, want.Objective)
		}
	}
}

func TestLimitsLeaveValidResults(t *testing.T) {
	p := attack(10, 3, 1, nil).Problem
	want := testproblems.Reference(t, p)
	stopped := 0
	for nodes := int64(1); nodes < 400; nodes += 1 + nodes/2 {
		got := testproblems.Solve(t, direct{}, p, solve.Options{NodeLimit: nodes, Threads: 1 + int(nodes%2), Trace: true})
		testproblems.Consistent(t, got, want)
		if got.Point == nil || math.IsNaN(got.Bound) {
			t.Errorf("after %d nodes the point is %v, and the bound %v", nodes, got.Point, got.Bound)
		}
		if got.Status == solve.NodeLimit {
			stopped++
		}
	}
	if stopped == 0 {
		t.Error("no search reached its node limit")
	}
	testproblems.Consistent(t, testproblems.Solve(t, direct{}, p, solve.Options{Gap: 0.9}), want)
	testproblems.Interrupted(t, direct{}, p)
}

func TestOneThreadRepeatsItself(t *testing.T) {
	p := attack(20, 4, 1, nil).Problem
	a, b := testproblems.Solve(t, direct{}, p, solve.Options{}), testproblems.Solve(t, direct{}, p, solve.Options{})
	if a.Nodes != b.Nodes || !slices.Equal(a.Point, b.Point) {
		t.Errorf("%d nodes to %v, and then %d to %v", a.Nodes, a.Point, b.Nodes, b.Point)
	}
}
