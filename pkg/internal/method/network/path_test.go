package network_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/bilevel"
	paths "stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/internal/method/network"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// shortest runs Bellman and Ford's method.
func shortest(d paths.Data) (length float64, path []int) {
	distance, via := slices.Repeat([]float64{inf}, len(d.Nodes)), make([]int, len(d.Nodes))
	distance[d.Source] = 0
	for changed := true; changed; {
		changed = false
		for a := range d.Arcs {
			if arc := &d.Arcs[a]; distance[arc.From]+arc.Length < distance[arc.To] {
				distance[arc.To], via[arc.To], changed = distance[arc.From]+arc.Length, a, true
			}
		}
	}
	for v := d.Sink; v != d.Source; v = d.Arcs[via[v]].From {
		path = append(path, via[v])
	}
	return distance[d.Sink], path
}

// longestShortest enumerates the decisions that can matter: a better one must delay an arc of the present shortest path.
func longestShortest(d paths.Data, decided []bool) float64 {
	best, path := shortest(d)
	path = slices.DeleteFunc(path, func(a int) bool { return decided[a] || d.Arcs[a].Delay == 0 || d.Arcs[a].Cost > d.Budget })
	for _, a := range path {
		arc, rest := d.Arcs[a], d
		decided[a], d.Arcs[a].Length, rest.Budget = true, arc.Length+arc.Delay, d.Budget-arc.Cost
		best = max(best, longestShortest(rest, decided))
		d.Arcs[a] = arc
	}
	for _, a := range path {
		decided[a] = false
	}
	return best
}

// Short arcs of equal cost give many near ties, and so trees in which distances are split.
func TestDeepPathSearchesAgreeWithEnumeration(t *testing.T) {
	for name, spoil := range map[string]func(*seeded.Source, float64) float64{
		"whole":      func(_ *seeded.Source, v float64) float64 { return v },
		"irrational": func(r *seeded.Source, v float64) float64 { return v * math.Sqrt(r.Whole(90, 110)) },
		"huge":       func(r *seeded.Source, v float64) float64 { return 1e6*v + r.Whole(0, 9)/8 },
		"some zero or huge": func(r *seeded.Source, v float64) float64 {
			return v * math.Sqrt2 * []float64{0, 1e7, 1e-3, 1, 1, 1, 1, 1, 1, 1}[r.Int(0, 9)]
		},
	} {
		splits := 0.0
		for seed := range testproblems.Count(seeds / 10) {
			d, random := bilevel.Must(paths.GenerateGrid(4, 6, 6, seed)), seeded.New(seed)
			for a := range d.Arcs {
				if arc := &d.Arcs[a]; arc.Delay > 0 {
					arc.Length, arc.Delay, arc.Cost = spoil(random, random.Whole(1, 4)), spoil(random, arc.Delay), 1
				}
			}
			p, want := bilevel.Must(paths.Build(d)).Problem, longestShortest(d, make([]bool, len(d.Arcs)))
			noise := 1e-5 + 1e-8*want
			got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Engine: "native", Threads: 1 + int(seed%2)})
			if got.Status != solve.Optimal || math.Abs(got.Objective-want) > noise {
				t.Errorf("%s, seed %d: %s at %v, want %v. %s", name, seed, got.Status, got.Objective, want, got.Note)
			}
			early := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{NodeLimit: 1 + got.Nodes/2})
			if !(early.Objective <= want+noise && early.Bound >= want-noise) {
				t.Errorf("%s, seed %d: stopped at %v with the bound %v, but the optimum is %v", name, seed, early.Objective, early.Bound, want)
			}
			splits += got.Stats["distance splits"]
		}
		if t.Logf("%s: %v splits", name, splits); splits == 0 && !testing.Short() {
			t.Errorf("%s: no distance was split", name)
		}
	}
}

// delays are the ways to write that binary x adds to the cost of an arc. Each returns the variable that pays for it.
var delays = map[string]func(g *game, from, to int, x model.Var) model.Var{
	"slow only if delayed": func(g *game, from, to int, x model.Var) model.Var {
		cost := g.number(g.Source)
		fast, slow := g.arc(from, to, cost, 1), g.arc(from, to, cost+g.number(g.Source), inf)
		g.ban(fast, x)
		g.row(1, -inf, 0, term(1, slow), term(-1, x))
		return slow
	},
	"a surcharge": surcharged,
	"a product's envelope": func(g *game, from, to int, x model.Var) model.Var {
		z := surcharged(g, from, to, x)
		g.row(1, -inf, 0, term(1, z), term(-1, g.flows[len(g.flows)-1]))
		g.row(1, -inf, 0, term(1, z), term(-1, x))
		return z
	},
	"a surcharge in units of cost": func(g *game, from, to int, x model.Var) model.Var {
		y, z, delay := g.arc(from, to, g.number(g.Source), inf), g.paid(1), g.Whole(1, 9)
		g.row(1, -10*delay, inf, term(1, z), term(-delay, y), term(-10*delay, x))
		return z
	},
}

func surcharged(g *game, from, to int, x model.Var) model.Var {
	y, z := g.arc(from, to, g.number(g.Source), 1), g.paid(g.number(g.Source))
	g.row(1, -inf, 1, term(1, y), term(-1, z), term(1, x))
	return z
}

func (g *game) paid(cost float64) model.Var {
	z := g.variable(1, 0, inf)
	g.addCost(1, z, cost)
	g.addCost(model.Leader, z, -cost)
	return z
}

// delayed draws a small path game in one spelling, and returns a variable that pays for a delay.
func delayed(seed uint64, spelling string) (*game, model.Var) {
	g := newGame(seed, shortestPath, 4, []func(*seeded.Source) float64{ordinary, irrational, mixed}[seed%3])
	g.name += "-" + spelling
	var paid []model.Var
	for _, ends := range [][2]int{{0, 2}, {0, 3}, {2, 3}, {3, 2}, {2, 1}, {3, 1}, {0, 2}} {
		paid = append(paid, delays[spelling](g, ends[0], ends[1], g.binary()))
	}
	if g.supply(1); seed%4 == 1 { // the problem complements the first
		defer func() {
			for _, x := range g.binaries[1:] {
				g.complement(x)
			}
		}()
	}
	g.budget(0.3, func() float64 { return g.Whole(1, 4) })
	return g, paid[g.Int(0, len(paid)-1)]
}

func TestEachSpellingOfADelayIsAPathGame(t *testing.T) {
	for spelling := range delays {
		for seed := range uint64(6) {
			g, _ := delayed(seed, spelling)
			p := g.problem(t)
			if !agree(t, network.PathName, p) {
				t.Errorf("%s goes to %s", p.Name, chosen(t, p))
			}
			agree(t, network.DualName, p)
		}
	}
}

func TestNearMissesOfADelay(t *testing.T) {
	for name, spoil := range map[string]func(g *game, paid model.Var){
		"it pays back": func(g *game, z model.Var) { g.addCost(1, z, -9); g.addCost(model.Leader, z, 9) },
		"a gaining arc": func(g *game, _ model.Var) {
			g.arc(1, 0, -30, 1)
		},
		"too little room": func(g *game, z model.Var) { g.p.Vars[z].Upper = 0.5 },
		"a narrow arc":    func(g *game, _ model.Var) { g.p.Vars[g.anyFlow()].Upper = 0.5 },
		"twice the flow":  func(g *game, _ model.Var) { g.supply(2) },
		"another binary":  func(g *game, z model.Var) { g.row(1, -inf, 0, term(1, z), term(-9, g.anyBinary())) },
		"a further ban":   func(g *game, _ model.Var) { g.row(1, -inf, 1, term(1, g.anyFlow()), term(1, g.anyBinary())) },
		"a second flow": func(g *game, z model.Var) {
			g.row(1, -inf, 1, term(1, g.arc(0, 1, 3, 1)), term(-1, z), term(1, g.anyBinary()))
		},
		"a least payment": func(g *game, z model.Var) { g.row(1, 0, inf, term(2, z), term(-1, g.anyBinary())) },
	} {
		declined := 0
		for spelling := range delays {
			for seed := range testproblems.Count(seeds / 30) {
				g, paid := delayed(2*seed, spelling)
				spoil(g, paid)
				g.name = fmt.Sprint(g.name, "-", name)
				if p := g.problem(t); !agree(t, network.PathName, p) && !agree(t, network.DualName, p) {
					declined++
				}
			}
		}
		if declined == 0 {
			t.Errorf("no problem with %s was declined", name)
		}
	}
}
