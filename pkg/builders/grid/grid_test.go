package grid_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

// triangle has a weak direct line, which takes two thirds of the flow and so lets only 30 through.
func triangle() grid.Data {
	return grid.Data{
		Buses:      []grid.Bus{{}, {}, {Load: 100}},
		Generators: []grid.Generator{{Bus: 0, Capacity: 100}},
		Lines: []grid.Line{
			{From: 0, To: 2, Susceptance: 500, Limit: 20},
			{From: 0, To: 1, Susceptance: 500, Limit: 100},
			{From: 1, To: 2, Susceptance: 500, Limit: 100},
		},
	}
}

// With one cut, the leader leaves the load on the weak line alone.
func Example() {
	data := triangle()
	data.Budget, data.Lines[2].Protected = 1, true
	m := bilevel.Must(grid.Build(data))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Printf("%v %.0f\n", s.Cut, s.TotalShed)
	// Output: [1] 80
}

func TestOpeningALineCanServeMore(t *testing.T) {
	d := triangle()
	buildertest.Equal(t, "load shed", buildertest.Solve(t, bilevel.Must(grid.Build(d)).Problem).Objective, 70)
	d.Lines[0].Switchable = true
	m := bilevel.Must(grid.Build(d))
	s := bilevel.Must(m.Read(buildertest.Solve(t, m.Problem)))
	buildertest.Equal(t, "load shed with switching", s.TotalShed, 0)
	buildertest.Equal(t, "flow on the detour", s.Flow[1], 100)
	if !slices.Equal(s.Opened, []int{0}) || len(s.Cut) > 0 {
		t.Errorf("opened %v and cut %v, want just line 0 opened", s.Opened, s.Cut)
	}
}

// Either weak line chokes the detour, so opening one of them is no help.
func TestOpeningsAreLimited(t *testing.T) {
	d := triangle()
	d.Lines[0].Switchable = true
	d.Lines = append(d.Lines, d.Lines[0])
	for most, shed := range []float64{0, 50, 0} {
		d.MaxOpened = most
		buildertest.Equal(t, fmt.Sprint("load shed with MaxOpened ", most), buildertest.Solve(t, bilevel.Must(grid.Build(d)).Problem).Objective, shed)
	}
}

// leastShed states the power flow over the angles alone, leaving the lines that are out away.
func leastShed(t *testing.T, d grid.Data, out []int) float64 {
	p, buses := &milp.Problem{}, len(d.Buses)
	balance := make([][]float64, buses)
	for b := range buses {
		p.AddColumn(0, -1.57, 1.57, false)
		balance[b] = make([]float64, 2*buses+len(d.Generators))
	}
	for b, bus := range d.Buses {
		balance[b][p.AddColumn(1, 0, bus.Load, false)] = 1
	}
	for _, g := range d.Generators {
		balance[g.Bus][p.AddColumn(0, 0, g.Capacity, false)] = 1
	}
	for l, line := range d.Lines {
		if slices.Contains(out, l) {
			continue
		}
		flow := milp.Row{Index: []int{line.From, line.To}, Value: []float64{line.Susceptance, -line.Susceptance}, Lower: -line.Limit, Upper: line.Limit}
		p.Rows = append(p.Rows, flow)
		for k, b := range flow.Index {
			balance[line.From][b] -= flow.Value[k]
			balance[line.To][b] += flow.Value[k]
		}
	}
	for b, bus := range d.Buses {
		p.Rows = append(p.Rows, milp.SparseRow(balance[b], bus.Load, bus.Load))
	}
	return bilevel.Must(milp.SolveLP(t.Context(), native.New(), p, milp.Limits{})).Objective
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(16) {
		d := bilevel.Must(grid.Generate(5+int(seed%3), 2, seed))
		d.Lines[1].Cost, d.Lines[2].Protected = 2, true
		switchable := 3 * int(seed%2)
		for l := range switchable {
			d.Lines[l].Switchable = true
		}
		d.MaxOpened = int(seed % 3)
		worst := 0.0
		for cut := range buildertest.Subsets(len(d.Lines)) {
			if slices.Contains(cut, 2) || buildertest.Sum(cut, func(l int) float64 { return max(d.Lines[l].Cost, 1) }) > d.Budget {
				continue
			}
			least := math.Inf(1)
			for opened := range buildertest.Subsets(switchable) {
				if d.MaxOpened == 0 || len(opened) <= d.MaxOpened {
					least = min(least, leastShed(t, d, slices.Concat(cut, opened)))
				}
			}
			worst = max(worst, least)
		}
		m := bilevel.Must(grid.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s := bilevel.Must(m.Read(result))
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, worst)
		buildertest.Equal(t, "total shed", s.TotalShed, worst)
		buildertest.Equal(t, "shed without the lines that are out", leastShed(t, d, slices.Concat(s.Cut, s.Opened)), worst)
		if s.Cost > d.Budget {
			t.Errorf("seed %d: %+v breaks the budget", seed, s)
		}
	}
}

func TestSeedFixesInstance(t *testing.T) {
	m := bilevel.Must(grid.Build(bilevel.Must(grid.Generate(12, 3, 1))))
	if got := experiment.Hash(m.Problem); got != "fd5f9ebed4316a0f" {
		t.Errorf("hash is %s", got)
	}
}

func TestBadInput(t *testing.T) {
	_, err := grid.Generate(2, 1, 1)
	buildertest.Refused(t, err, "the number of buses is 2")
	for text, spoil := range map[string]func(*grid.Data){
		"Lines[1].To is 3":                             func(d *grid.Data) { d.Lines[1].To = 3 },
		"Lines[0].To is 0, and must be another bus":    func(d *grid.Data) { d.Lines[0].To = 0 },
		"Lines[2].Susceptance is 0":                    func(d *grid.Data) { d.Lines[2].Susceptance = 0 },
		"Lines[2].Limit is +Inf":                       func(d *grid.Data) { d.Lines[2].Limit = math.Inf(1) },
		"Buses[2].Load is -1":                          func(d *grid.Data) { d.Buses[2].Load = -1 },
		"Generators[0].Bus is -1":                      func(d *grid.Data) { d.Generators[0].Bus = -1 },
		"MaxAngle is NaN":                              func(d *grid.Data) { d.MaxAngle = math.NaN() },
		"number of Buses is 0, and must be at least 1": func(d *grid.Data) { d.Buses = nil },
	} {
		d := triangle()
		spoil(&d)
		_, err := grid.Build(d)
		buildertest.Refused(t, err, text)
	}
}
