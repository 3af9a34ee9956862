package plots

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/builders/facility"
	"stackelberg.example/bilevel/pkg/builders/knapsack"
	"stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/builders/supplychain"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func dataset(t *testing.T, name string) *model.Problem {
	t.Helper()
	p, err := datasets.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPlaneSaysOnlyWhatItKnows(t *testing.T) {
	p := dataset(t, "moore-bard-1990-ex1")
	expectWords(t, Plane(p), "optimum", "F = 22", "high point", "F = 42", "integer-feasible points", "no reaction set", "no open end")
	expectWords(t, Plane(p, Region, ReactionSet), "constraint region", "reaction set", "no optimum", "no inducible region")
	expectWords(t, PlaneIn(p, Box{3, 9, 0, 5}), "best in view", "F = 18", "no optimum", "no high point")
	p.Vars[0].Integer = false
	expectWords(t, Plane(p), "supremum, not attained", "F = 22.5", "open end", "no optimum")
	expectWords(t, Plane(dataset(t, "mersha-dempe-2006-coupling")), "reaction set", "follower's rows alone", "F = -20", "F = -22")
	expectWords(t, Plane(dataset(t, "shi-lu-zhang-2005-infeasible")), "high point", "no inducible region", "no optimum")
}

func TestCutsComeFromTheTrace(t *testing.T) {
	p := dataset(t, "moore-bard-1990-ex1")
	r := &solve.Result{Trace: []solve.Event{{Kind: solve.CutEvent, Label: "drawn", Cut: &p.Rows[0]}, {Kind: solve.CutEvent, Label: "abstract"}}}
	expectWords(t, Plane(p).Cuts(r), "cuts: drawn", "no cuts: abstract")
}

func binaryTree(nodes int) *solve.Result {
	r := &solve.Result{Problem: &model.Problem{Name: "p"}, Algorithm: "a"}
	for n := 1; n <= nodes; n++ {
		e := solve.Event{Kind: solve.NodeEvent, Node: n, Parent: n / 2, Label: "x ≤ 1", Value: float64(100 + n), Fate: solve.NodeBranched}
		if 2*n > nodes {
			e.Fate, e.Value = []solve.Fate{solve.NodeSolved, solve.NodeInfeasible}[n%2], math.NaN()
		}
		r.Trace = append(r.Trace, e)
	}
	return r
}

func TestTree(t *testing.T) {
	r := binaryTree(5)
	slices.Reverse(r.Trace[:2]) // a child may be reported before its parent
	nodes, _ := treeNodes(r.Trace)
	arrange(nodes)
	want := map[int]point{1: xy(1.25, 0), 2: xy(0.5, -1), 3: xy(2, -1), 4: xy(0, -2), 5: xy(1, -2)}
	for _, n := range nodes {
		if n.at != want[n.Node] {
			t.Errorf("node %d is at %v, want %v", n.Node, n.at, want[n.Node])
		}
	}
	expectWords(t, Tree(r), "5", "102", "x ≤ 1", "solved", "infeasible", "no closed by its bound")
	expectWords(t, Tree(binaryTree(2501)), "Search tree of a on p (first 2000 of 2501 nodes)", "no x ≤ 1")
}

func TestGapFallsToZero(t *testing.T) {
	none := math.NaN()
	r := &solve.Result{Problem: &model.Problem{Name: "p"}, Point: []float64{0}, Objective: 80, Bound: 80, Seconds: 4, Trace: []solve.Event{
		{Seconds: 1, Incumbent: none, Bound: 40}, {Seconds: 2, Incumbent: 100, Bound: 50}, {Seconds: 3, Incumbent: 80, Bound: 60}}}
	f := Gap(r, BySeconds)
	expectWords(t, f, "gap, %", "seconds", "to the proved bound", "to the last point found")
	gaps := history(f.progress(r, BySeconds), BySeconds, func(e solve.Event) float64 { return solve.RelativeGap(e.Incumbent, e.Bound) })
	if want := []point{xy(2, 0.5), xy(3, 0.25), xy(4, 0)}; !slices.Equal(gaps, want) {
		t.Errorf("the gaps are %v, want %v", gaps, want)
	}
	r.Point, r.Status = nil, solve.TimeLimit
	if err := Gap(r, BySeconds).err; err == nil || !strings.Contains(err.Error(), "no point") {
		t.Errorf("with no point: %v", err)
	}
}

func TestBoundsFollowThePaper(t *testing.T) {
	r, err := solve.With(t.Context(), yue.Algorithm{}, dataset(t, "yue-2019-toy1"), solve.Options{Trace: true})
	if err != nil {
		t.Fatal(err)
	}
	rounds := slices.DeleteFunc(slices.Clone(r.Trace), func(e solve.Event) bool { return e.Kind != solve.IterationEvent })
	if got := history(rounds, ByIteration, func(e solve.Event) float64 { return math.Round(e.Value) }); !slices.Equal(got, []point{xy(1, -42), xy(2, -26), xy(3, -22)}) {
		t.Errorf("the lower bounds are %v", got)
	}
	for by, label := range map[Clock]string{ByIteration: "iteration", ByNodes: "nodes", BySeconds: "seconds"} {
		expectWords(t, Bounds(r, by), label, "best point found", "proved bound")
	}
}

func TestExperiments(t *testing.T) {
	row := func(solver, size string, status solve.Status, seconds float64) experiment.Row {
		return experiment.Row{Instance: size, Labels: map[string]string{"size": size}, Solver: solver, Status: status, Seconds: seconds, TimeLimit: 50}
	}
	rows := experiment.Results{row("a", "10", solve.Optimal, 1), row("b", "10", solve.Optimal, 20), row("a", "20", solve.Optimal, 3), row("b", "20", solve.TimeLimit, 50)}
	expectWords(t, Profile("time", rows.Profile(experiment.Seconds, 0.01)), "a", "b", "20", "100")
	expectWords(t, Growth(rows, "size", experiment.Seconds), "a", "b", "some runs hit a limit")
	expectWords(t, Growth(rows[:3], "size", experiment.Seconds), "no some runs hit a limit")
	if err := Growth(rows, "solver", experiment.Seconds).Err(); err == nil || !strings.Contains(err.Error(), "not a number") {
		t.Errorf("a label that is no number gives %v", err)
	}
}

func TestSweep(t *testing.T) {
	solver := func(ctx context.Context, p *model.Problem) (*solve.Result, error) {
		return solve.With(ctx, yue.Algorithm{}, p, solve.Options{})
	}
	sweep := func(p *model.Problem) *Figure {
		curve, err := analysis.Sweep(t.Context(), p, analysis.Parameter{Variable: "x", Values: []float64{0, 1, 2, 3}}, solver, analysis.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return Sweep(curve)
	}
	p := dataset(t, "moore-bard-1990-ex1")
	expectWords(t, sweep(p), "x", "infeasible", "no range over the follower's ties")
	p.Followers[0].Terms = nil
	expectWords(t, sweep(p), "range over the follower's ties")
}

func TestApplications(t *testing.T) {
	items := knapsack.Data{Items: []knapsack.Item{{Profit: 5, Weight: 1}, {Profit: 7, Weight: 2}}}
	packing := knapsack.Solution{Removed: []int{1}, Packed: []int{0}, Profit: 5}
	expectWords(t, Knapsack(items, packing), "removed by the leader", "packed by the follower", "no left behind")

	town := facility.Data{Sites: []facility.Site{{X: 1}, {X: 5}}, Customers: []facility.Customer{{Y: 1, Demand: 3}}}
	market := facility.Solution{Leader: facility.Firm{Sites: []int{0}, Customers: []int{0}, Profit: 3}, ServedBy: []int{0}}
	expectWords(t, Facility(town, market), "Profit: leader 3, follower 0", "unused site", "no follower's site")

	roads := network.Data{Nodes: []network.Node{{}, {X: 1}}, Arcs: []network.Arc{{To: 1, Length: 2, Delay: 3}}, Sink: 1}
	route := network.Solution{Delayed: []int{0}, Path: []int{0}, Length: 5}
	expectWords(t, Network(roads, route), "2+3", "follower's path")

	firm := supplychain.Data{Plants: []supplychain.Plant{{MaxCapacity: 9}}, Lines: []supplychain.Line{{CapacityUse: 2}}, Demand: []float64{3}}
	plan := supplychain.Solution{Capacity: []float64{7}, Amount: []float64{3}}
	expectWords(t, SupplyChain(firm, plan), "installed by the leader", "used for product 0")

	for _, f := range []*Figure{Knapsack(knapsack.Data{}, packing), Facility(facility.Data{}, market), Network(network.Data{}, route), SupplyChain(supplychain.Data{}, plan)} {
		if f.Err() == nil {
			t.Errorf("%s was drawn from the solution of other data", f.title)
		}
	}
}

func TestOverlaysNameThemselves(t *testing.T) {
	f := Scatter("title", "across", "up", Series{Name: "runs", Y: []float64{1, 3, 2}}).
		Line("trend", []float64{1, 1}, []float64{3, 3}).
		Polygon("area", []float64{1, 1}, []float64{3, 1}, []float64{2, 2}).
		Vertical("limit", 2)
	expectWords(t, f, "title", "across", "up", "runs", "trend", "area", "limit")
	if got := f.Describe("three runs").description(); got != "three runs" {
		t.Errorf("the alternative text is %q", got)
	}
}
