package cliques_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/internal/method/cliques"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func row(p *model.Problem, name string) *model.Row {
	return &p.Rows[slices.IndexFunc(p.Rows, func(r model.Row) bool { return r.Name == name })]
}

// canDestroy reports whether a budget can delete an edge from every clique of a size. It branches on the first one that is left.
func canDestroy(price [][]float64, size int, budget float64) bool {
	for set := range uint(1) << len(price) {
		if bits.OnesCount(set) != size {
			continue
		}
		var edges [][2]int
		for u := range price {
			for v := range u {
				if set>>u&1 == 1 && set>>v&1 == 1 && price[u][v] > 0 {
					edges = append(edges, [2]int{u, v})
				}
			}
		}
		if len(edges) < size*(size-1)/2 {
			continue
		}
		price = slices.Clone(price)
		for u := range price {
			price[u] = slices.Clone(price[u])
		}
		for _, e := range edges {
			cost := price[e[0]][e[1]]
			price[e[0]][e[1]] = 0
			if cost <= budget+1e-9 && canDestroy(price, size, budget-cost) {
				return true
			}
			price[e[0]][e[1]] = math.Inf(1) // the later branches keep it
		}
		return false
	}
	return true
}

// byDeletions solves a drawn game with no solver. It reads the graph from the problem as it was written.
func byDeletions(p *model.Problem, vertices int) *solve.Result {
	price, budget := make([][]float64, vertices), row(p, "budget")
	for u := range price {
		price[u] = slices.Repeat([]float64{math.Inf(1)}, u)
		for v := range u {
			pair := string(rune('0'+v)) + "_" + string(rune('0'+u))
			if slices.ContainsFunc(p.Rows, func(r model.Row) bool { return r.Name == "apart"+pair }) {
				price[u][v] = 0
			}
			for _, term := range budget.Terms {
				if p.Vars[term.Var].Name == "deleted"+pair {
					price[u][v] = term.Coef
				}
			}
		}
	}
	size := vertices
	for size > 1 && canDestroy(price, size, budget.Upper) {
		size--
	}
	return &solve.Result{Status: solve.Optimal, Objective: float64(size)}
}

func TestAgreesWithEveryDeletion(t *testing.T) {
	settled := uint64(0)
	for seed := range testproblems.Count(400) {
		vertices := 4 + int(seed%7)%4
		p := testproblems.CliqueGame(seed, vertices)
		want := byDeletions(p, vertices)
		brief := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{NodeLimit: 1, Trace: true})
		testproblems.Consistent(t, brief, want)
		if brief.Status == solve.Optimal && brief.Stats[cliques.Name] > 0 {
			settled++
		}
		if seed%4 == 0 || seed%9 == 0 {
			opts := solve.Options{Threads: 1 + int(seed/4%2), Pessimistic: seed%3 == 0, Engine: "native", Trace: true}
			algorithm := bilevel.Must(bilevel.Choose(p, bilevel.Options{Pessimistic: opts.Pessimistic}))
			testproblems.Matches(t, testproblems.Solve(t, algorithm, p, opts), want)
		}
	}
	if all := testproblems.Count(400); settled < all/2 {
		t.Errorf("counting settled only %d of %d games", settled, all)
	}
}

// cycleGame has a complete graph, less a cycle through all its vertices.
func cycleGame(t *testing.T, vertices int, budget float64) *model.Problem {
	b := model.New("cycle")
	taken := b.Follower.Vector("taken", vertices, model.Binaries())
	var spent model.Expr
	for u := range taken {
		for v := range u {
			if u-v == 1 || u-v == vertices-1 {
				b.Follower.Add("", taken[u].Plus(taken[v]).AtMost(1))
				continue
			}
			deleted := b.Leader.Binary("deleted" + string(rune('a'+u)) + string(rune('a'+v)))
			b.Follower.Add("", taken[u].Plus(taken[v]).Plus(deleted).AtMost(2))
			spent = spent.Plus(deleted)
		}
	}
	b.Leader.Add("", spent.AtMost(budget))
	b.Leader.Minimize(model.Total(taken))
	b.Follower.Maximize(model.Total(taken))
	return testproblems.Built(t, b)
}

// With 12 vertices there are 54 edges. Two parts have 36 pairs across, and any split cuts the cycle twice, so 34 edges
// can stay without a triangle. Turán's count alone allows 35.
func TestASplitMustExistNearTuransNumber(t *testing.T) {
	for budget, want := range map[float64]float64{19: 3, 20: 2} {
		got := testproblems.Solve(t, branchcut.Algorithm{}, cycleGame(t, 12, budget), solve.Options{NodeLimit: 1})
		if got.Status != solve.Optimal || got.Objective != want {
			t.Errorf("budget %v: %s at %v with the bound %v, want %v", budget, got.Status, got.Objective, got.Bound, want)
		}
	}
}

// The five-cycle has no triangle and no split in two, with one edge fewer than Brouwer's theorem asks for.
func TestNoSplitIsNeededBelowBrouwersNumber(t *testing.T) {
	got := testproblems.Solve(t, branchcut.Algorithm{Without: []string{"presolve"}}, cycleGame(t, 5, 0), solve.Options{Trace: true})
	testproblems.Matches(t, got, &solve.Result{Status: solve.Optimal, Objective: 2})
	if got.Stats[cliques.Name] == 0 {
		t.Error("the method did not take the game")
	}
}

func TestNearMisses(t *testing.T) {
	for name, change := range map[string]func(p *model.Problem){
		"a vertex is worth more": func(p *model.Problem) { p.Leader.Terms[0].Coef, p.Followers[0].Terms[0].Coef = 2, 2 },
		"the players differ":     func(p *model.Problem) { p.Leader.Terms[0].Coef = -1 },
		"a vertex is forced":     func(p *model.Problem) { p.Vars[0].Lower = 1 },
		"a deletion pays": func(p *model.Problem) {
			p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: row(p, "budget").Terms[0].Var, Coef: -1})
		},
		"three vertices exclude a third": func(p *model.Problem) {
			p.Rows = append(p.Rows, model.Row{Name: "three", Level: model.Follower, Lower: -model.Inf, Upper: 2,
				Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 1}, {Var: 2, Coef: 1}}})
		},
		"one binary deletes two edges": func(p *model.Problem) {
			p.Rows = append(p.Rows, model.Row{Name: "twin", Level: model.Follower, Lower: -model.Inf, Upper: 2,
				Terms: []model.Term{{Var: 2, Coef: 1}, {Var: 3, Coef: 1}, {Var: row(p, "budget").Terms[0].Var, Coef: 1}}})
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range testproblems.Count(20) {
				p := testproblems.CliqueGame(seed, 4)
				change(p)
				if f := bilevel.Must(solve.NewForm(p)); cliques.Applies(structure.Find(f, f)) {
					t.Errorf("%s passes for a clique game", p.Name)
				}
				testproblems.Agree(t, branchcut.Algorithm{}, p, "native")
			}
		})
	}
}
