package tolls_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	builder "stackelberg.example/bilevel/pkg/builders/toll"
	"stackelberg.example/bilevel/pkg/internal/method/tolls"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func solved(t *testing.T, p *model.Problem, opts bilevel.Options) *solve.Result {
	t.Helper()
	result, err := bilevel.Solve(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-7*math.Abs(want)+1e-9 }

// agree solves a spelling of an instance, and compares it with the oracle's revenue.
func agree(t *testing.T, seed uint64, in instance, s spelling, want float64) (result *solve.Result, byPaths bool) {
	t.Helper()
	engines := testproblems.EnginesFor(t, seed)
	result = solved(t, in.problem(t, s), bilevel.Options{NodeLimit: 3000, Threads: 1 + int(seed%2), Engine: engines[len(engines)-1]})
	_, byPaths = result.Stats[tolls.Name]
	switch {
	case math.IsInf(want, 1) && result.Status == solve.Unbounded, math.IsInf(want, -1) && result.Status == solve.Infeasible:
	case result.Status != solve.Optimal || !near(s.sign()*result.Objective, want):
		t.Errorf("seed %d: %v with revenue %v (%s), want %v", seed, result.Status, s.sign()*result.Objective, result.Note, want)
	}
	return result, byPaths
}

// variation changes a drawn instance.
type variation func(draw *seeded.Source, in *instance)

func eachToll(change func(draw *seeded.Source, t *toll)) variation {
	return func(draw *seeded.Source, in *instance) {
		for v := range in.tolls {
			change(draw, &in.tolls[v])
		}
	}
}

func eachRoad(change func(draw *seeded.Source, r *road)) variation {
	return func(draw *seeded.Source, in *instance) {
		for r := range in.roads {
			change(draw, &in.roads[r])
		}
	}
}

func eachTrip(change func(draw *seeded.Source, t *trip)) variation {
	return func(draw *seeded.Source, in *instance) {
		for k := range in.trips {
			change(draw, &in.trips[k])
		}
	}
}

func all(variations ...variation) variation {
	return func(draw *seeded.Source, in *instance) {
		for _, vary := range variations {
			vary(draw, in)
		}
	}
}

func costsTimes(factor float64) variation {
	return eachRoad(func(_ *seeded.Source, r *road) { r.cost *= factor })
}

var (
	caps = eachToll(func(draw *seeded.Source, t *toll) {
		if draw.Chance(0.7) {
			t.upper = t.lower + draw.Whole(1, 15)
		}
	})
	minimums  = eachToll(func(draw *seeded.Source, t *toll) { t.lower = max(draw.Whole(-6, 8), 0) })
	allCapped = eachToll(func(draw *seeded.Source, t *toll) { t.upper = draw.Whole(8, 30) })
	// tolledRing leaves some trips no path without tolls.
	tolledRing variation = func(draw *seeded.Source, in *instance) { in.addToll(&in.roads[draw.Int(0, in.nodes-1)]) }
	// sharedTolls makes prices of the first two tolls, at several rates.
	sharedTolls = eachRoad(func(draw *seeded.Source, r *road) {
		if r.rates != nil && draw.Chance(0.6) {
			if draw.Chance(0.5) {
				clear(r.rates)
			}
			r.rates[draw.Int(0, 1)] += draw.Whole(1, 4) / 2
		}
	})
	integers = eachToll(func(draw *seeded.Source, t *toll) { t.integer = draw.Chance(0.7) })
	fixed    = eachToll(func(draw *seeded.Source, t *toll) {
		if draw.Chance(0.4) {
			t.lower = draw.Whole(0, 6)
			t.upper = t.lower
		}
	})
	fees = eachToll(func(draw *seeded.Source, t *toll) { t.fee = max(draw.Whole(-5, 8), 0) })
)

var within = map[string]variation{
	"plain":            all(),
	"caps":             caps,
	"minimums":         all(minimums, caps),
	"fixed tolls":      all(caps, fixed),
	"ties":             all(eachRoad(func(_ *seeded.Source, r *road) { r.cost = math.Ceil(r.cost / 8) }), eachToll(func(draw *seeded.Source, t *toll) { t.upper = draw.Whole(1, 4) })),
	"decimal ties":     all(eachRoad(func(_ *seeded.Source, r *road) { r.cost = math.Ceil(r.cost/4) / 10 }), eachToll(func(draw *seeded.Source, t *toll) { t.upper = draw.Whole(1, 8) / 10 })),
	"zero costs":       eachRoad(func(draw *seeded.Source, r *road) { r.cost *= min(draw.Whole(0, 2), 1) }),
	"huge demands":     eachTrip(func(_ *seeded.Source, t *trip) { t.demand *= 1e8 }),
	"mixed demands":    eachTrip(func(draw *seeded.Source, t *trip) { t.demand *= math.Pow(10, draw.Whole(-1, 5)) }),
	"zero demands":     eachTrip(func(draw *seeded.Source, t *trip) { t.demand *= min(draw.Whole(0, 2), 1) }),
	"huge costs":       costsTimes(1 << 20),
	"small costs":      costsTimes(1.0 / 256),
	"mixed costs":      eachRoad(func(draw *seeded.Source, r *road) { r.cost *= math.Pow(10, draw.Whole(0, 4)) }),
	"captive":          all(tolledRing, caps),
	"captive, capped":  all(tolledRing, allCapped),
	"shared tolls":     all(sharedTolls, minimums, caps),
	"integer tolls":    all(costsTimes(0.375), integers, caps),
	"fees":             fees,
	"classes of trips": eachTrip(func(draw *seeded.Source, t *trip) { t.surcharge = draw.Whole(0, 3) / 2 }),
	"a share for all":  eachRoad(func(_ *seeded.Source, r *road) { r.leak = 0.25 }),
	"all at once":      all(tolledRing, sharedTolls, minimums, allCapped, fixed, integers, fees),
}

func TestAgreesWithEveryChoiceOfRoutes(t *testing.T) {
	for name, vary := range within {
		t.Run(name, func(t *testing.T) {
			unbounded := 0
			for seed := range testproblems.Count(10) {
				draw := seeded.New(seed)
				in := drawInstance(draw, 5, 4, 2, 4)
				vary(draw, &in)
				want := in.bestRevenue(t, rational)
				for _, s := range []spelling{{}, drawSpelling(draw), drawSpelling(draw)} {
					if _, byPaths := agree(t, seed, in, s, want); !byPaths {
						t.Errorf("seed %d: the structure was not found in %+v", seed, s)
					}
				}
				if math.IsInf(want, 1) {
					unbounded++
				}
			}
			if name == "captive" && unbounded == 0 && !testing.Short() {
				t.Error("no instance is unbounded")
			}
		})
	}
}

// These are large enough to be branched on, and to have paths that start outside the LP.
func TestAgreesOnLargerNetworks(t *testing.T) {
	branched := 0
	for seed := range testproblems.Count(24) {
		draw := seeded.New(seed)
		in := drawInstance(draw, 7, 8, 3, 7)
		if seed%6 == 5 {
			in = drawHighway(draw, 6, 4)
		}
		[]variation{all(), caps, all(minimums, caps), sharedTolls, all(costsTimes(0.375), integers)}[seed%5](draw, &in)
		if result, _ := agree(t, seed, in, drawSpelling(draw), in.bestRevenue(t, floating)); result.Nodes > 1 {
			branched++
		}
	}
	if branched < 3 && !testing.Short() {
		t.Errorf("only %d searches branched", branched)
	}
}

func TestNearMissesGoToTheGeneralMethod(t *testing.T) {
	for name, vary := range map[string]variation{
		"a row of the leader": func(draw *seeded.Source, in *instance) { in.budget = draw.Whole(3, 12) },
		"negative tolls":      all(eachRoad(func(_ *seeded.Source, r *road) { r.cost += 3 }), eachToll(func(_ *seeded.Source, t *toll) { t.lower = -3 })),
		"a negative rate": func(_ *seeded.Source, in *instance) {
			in.roads[0].cost, in.roads[0].rates = 40, map[int]float64{0: -1}
		},
		"a negative cost":    func(_ *seeded.Source, in *instance) { in.roads[0].cost, in.roads[0].to = -2, in.nodes; in.nodes++ },
		"unequal shares":     func(_ *seeded.Source, in *instance) { in.roads[in.nodes].leak = 0.5 },
		"a toll for another": func(_ *seeded.Source, in *instance) { in.roads[in.nodes+1].leak = 1 },
		"tolls as a loss":    eachRoad(func(_ *seeded.Source, r *road) { r.leak = 2 }),
		"upkeep":             eachRoad(func(draw *seeded.Source, r *road) { r.upkeep = draw.Whole(1, 4) }),
		"a reward for tolls": eachToll(func(_ *seeded.Source, t *toll) { t.fee = -2 }),
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range testproblems.Count(4) {
				draw := seeded.New(seed)
				in := drawInstance(draw, 4, 3, 1, 2)
				all(allCapped, vary)(draw, &in)
				if _, byPaths := agree(t, seed, in, spelling{several: seed%2 == 0}, in.bestRevenue(t, rational)); byPaths {
					t.Errorf("seed %d went to %s", seed, tolls.Name)
				}
			}
		})
	}
}

func TestCapacitiesGoToTheGeneralMethod(t *testing.T) {
	for seed := range testproblems.Count(6) {
		draw := seeded.New(seed)
		in := drawInstance(draw, 4, 2, 0, 1+int(seed%2))
		costsTimes(0.25)(draw, &in)
		in.tolls = []toll{{upper: 4, integer: true}, {upper: 4, integer: true}}
		first := &in.roads[in.nodes]
		first.capacity, in.trips[0] = 2, trip{origin: first.from, destination: first.to, demand: 5}
		want := 0.0
		for k := range 25 {
			want = max(want, in.revenueAt(t, []float64{float64(k / 5), float64(k % 5)}))
		}
		p := in.problem(t, spelling{inRows: true})
		if len(in.trips) == 1 { // the capacity as a bound
			row := p.Rows[len(p.Rows)-1]
			p.Vars[row.Terms[0].Var].Upper, p.Rows = row.Upper, p.Rows[:len(p.Rows)-1]
		}
		result := solved(t, p, bilevel.Options{})
		if _, byPaths := result.Stats[tolls.Name]; byPaths || result.Status != solve.Optimal || !near(result.Objective, want) {
			t.Errorf("seed %d: %v at %v, by paths %v; want %v", seed, result.Status, result.Objective, byPaths, want)
		}
	}
}

func TestTripWithNoPathIsInfeasible(t *testing.T) {
	in := drawInstance(seeded.New(1), 4, 2, 1, 2)
	in.roads, in.nodes = append(in.roads, road{from: 4, to: 0, cost: 1}), 5
	in.trips[0].destination = 4
	agree(t, 0, in, spelling{}, math.Inf(-1))
}

func city(rows, columns, trips int, seed uint64) *model.Problem {
	return bilevel.Must(builder.Build(bilevel.Must(builder.Generate(rows, columns, trips, seed)))).Problem
}

func TestLimitsLeaveAPointAndAValidBound(t *testing.T) {
	p := city(6, 6, 40, 1)
	best := solved(t, p, bilevel.Options{})
	if best.Status != solve.Optimal || best.Nodes < 5 {
		t.Fatalf("%v after %d nodes", best.Status, best.Nodes)
	}
	check := func(what string, r *solve.Result, status solve.Status) {
		if r.Status != status || !r.Verified || r.Objective > best.Objective*(1+1e-9) || !(r.Bound >= best.Objective*(1-1e-9)) {
			t.Errorf("%s: %v with %v and the bound %v; the optimum is %v", what, r.Status, r.Objective, r.Bound, best.Objective)
		}
	}
	for threads := 1; threads <= 2; threads++ {
		for nodes := int64(1); nodes <= 3; nodes++ {
			r := solved(t, p, bilevel.Options{NodeLimit: nodes, Threads: threads})
			if check(fmt.Sprint(nodes, " nodes"), r, solve.NodeLimit); !(r.Gap < 0.2) {
				t.Errorf("the gap after %d nodes is %v", nodes, r.Gap)
			}
		}
		check("a gap", solved(t, p, bilevel.Options{Gap: 0.2, Threads: threads}), solve.Feasible)
		ctx, cancel := context.WithCancel(t.Context())
		r, err := bilevel.Solve(ctx, p, bilevel.Options{Threads: threads, Progress: func(e solve.Event) {
			if e.Kind == solve.IncumbentEvent {
				cancel()
			}
		}})
		if cancel(); err != nil {
			t.Fatal(err)
		}
		check("an interrupt", r, solve.Interrupted)
	}
}

func TestThreadsAgreeAndTheTraceIsATree(t *testing.T) {
	for seed := range testproblems.Count(2) {
		p := city(7, 7, 20, seed)
		one, three := solved(t, p, bilevel.Options{Trace: true}), solved(t, p, bilevel.Options{Threads: 3})
		if one.Status != solve.Optimal || three.Status != solve.Optimal || !near(three.Objective, one.Objective) {
			t.Errorf("seed %d: %v at %v on one thread, and %v at %v on three", seed, one.Status, one.Objective, three.Status, three.Objective)
		}
		children := map[int]int{0: 1}
		for _, e := range slices.DeleteFunc(one.Trace, func(e solve.Event) bool { return e.Kind != solve.NodeEvent }) {
			if children[e.Parent]++; e.Fate == solve.NodeBranched {
				children[e.Node] = 0
			}
		}
		for node, count := range children {
			if count != 2 {
				t.Errorf("seed %d: node %d has %d children", seed, node, count)
			}
		}
	}
}

func TestPartialListsOfPathsClaimNothingWrong(t *testing.T) {
	outcomes := map[solve.Status]int{}
	for seed := range testproblems.Count(150) {
		draw := seeded.New(seed)
		in := drawHighway(draw, 6, 5)
		if seed%2 == 0 {
			in = drawInstance(draw, 9, 14, 3, 6)
		}
		[]variation{all(), caps, all(minimums, caps), sharedTolls, integers}[seed%5](draw, &in)
		p := in.problem(t, spelling{})
		whole := solved(t, p, bilevel.Options{})
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			tolls.ListAtMost(t, draw.Int(1, 40))
			r := solved(t, p, bilevel.Options{})
			if r.Stats[tolls.Name] != whole.Stats[tolls.Name] {
				outcomes[r.Status]++
			}
			proved := r.Status == solve.Optimal && near(r.Objective, whole.Objective)
			open := r.Status == solve.Feasible && r.Bound >= whole.Objective*(1-1e-9) && strings.Contains(r.Note, "too many paths")
			if whole.Status != solve.Optimal || !proved && !open {
				t.Errorf("%v at %v with the bound %v (%s); with all paths, %v at %v", r.Status, r.Objective, r.Bound, r.Note, whole.Status, whole.Objective)
			}
		})
	}
	if !testing.Short() && (outcomes[solve.Optimal] < 5 || outcomes[solve.Feasible] < 5) {
		t.Errorf("the partial lists ended so: %v", outcomes)
	}
}

func BenchmarkCity(b *testing.B) {
	p := city(10, 10, 30, 1)
	for b.Loop() {
		bilevel.Must(bilevel.Solve(b.Context(), p, bilevel.Options{}))
	}
}

// The heuristics find most optima early, which would hide a bound that cuts one off.
func TestBoundsAloneLeadToTheOptimum(t *testing.T) {
	for seed := range testproblems.Count(60) {
		draw := seeded.New(seed)
		in := drawInstance(draw, 10, 16, 4, 9)
		if seed%2 == 0 {
			in = drawHighway(draw, 8, 8)
		}
		[]variation{all(), caps, all(minimums, caps), sharedTolls, all(costsTimes(0.375), integers, fees)}[seed%5](draw, &in)
		p := in.problem(t, spelling{})
		want, f := solved(t, p, bilevel.Options{}), bilevel.Must(solve.NewProductForm(p))
		cost := f.CostOf(want.Objective)
		leaf := tolls.Find(products.State(f)).Plan(t.Context()).LeastLeaf(t, cost+1e-3*(1+math.Abs(cost)))
		if want.Status != solve.Optimal || !near(f.Objective(leaf), want.Objective) {
			t.Errorf("seed %d: the best leaf has %v, and the solve is %v at %v", seed, f.Objective(leaf), want.Status, want.Objective)
		}
	}
}

func TestUnitsAndHugeNumbersChangeNothing(t *testing.T) {
	for seed := range testproblems.Count(12) {
		draw := seeded.New(seed)
		in := drawInstance(draw, 10, 16, 4, 9)
		want := solved(t, in.problem(t, spelling{}), bilevel.Options{}).Objective
		for _, c := range []struct {
			factor float64
			vary   variation
		}{
			{1e7, costsTimes(1e7)},
			{1e-3, costsTimes(1e-3)},
			{1e-6, eachTrip(func(_ *seeded.Source, t *trip) { t.demand *= 1e-6 })},
			{1, eachToll(func(_ *seeded.Source, t *toll) { t.upper = 1e12 })},
			{1, func(_ *seeded.Source, in *instance) { in.roads = append(in.roads, road{from: 0, to: 5, cost: 1e12}) }},
			{1, func(_ *seeded.Source, in *instance) { // the first trip starts far away
				in.roads = append(in.roads, road{from: in.nodes, to: in.trips[0].origin, cost: 1e9})
				in.trips[0].origin, in.nodes = in.nodes, in.nodes+1
			}},
		} {
			changed := instance{nodes: in.nodes, tolls: slices.Clone(in.tolls), roads: slices.Clone(in.roads), trips: slices.Clone(in.trips)}
			c.vary(draw, &changed)
			agree(t, seed, changed, spelling{several: true}, c.factor*want)
		}
	}
}
