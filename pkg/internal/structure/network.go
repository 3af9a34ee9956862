package structure

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/incidence"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// NetworkGame is a zero-sum game in which the leader's binaries close arcs, and the follower sends a cheapest flow over the rest.
// The leader's cost is Offset, plus its own cost of the binaries, less the cost of the flow.
type NetworkGame struct {
	// Supply is, by node, the outflow less the inflow.
	Supply []float64
	Arcs   []Arc
	// Leader has the binaries as its columns, with their own costs and the leader's rows.
	Leader *milp.Problem
	Offset float64

	binaries []int     // the form's column of each
	position []int     // the binary of each such column
	idle     []float64 // the point with no binary raised and no flow
	twoWay   [][2]int  // columns that run both ways and share a capacity
}

// Arc carries a flow from zero to its capacity, which may be infinite, or nothing once any of its bans is raised.
type Arc struct {
	From, To       int
	Cost, Capacity float64
	// Bans are columns of [NetworkGame.Leader].
	Bans []int

	col  int     // of the form; negative for the slack of a row
	sign float64 // what a unit of flow adds to that column
	// A unit of flow also adds rate, which is 0 for most arcs, to the column surcharge.
	surcharge int
	rate      float64
}

// FindNetworkGame is [Structure.Network] without the other findings.
func FindNetworkGame(f *solve.Form) *NetworkGame {
	s := &Structure{Form: f}
	s.findZeroSum()
	if s.ZeroSum == 0 {
		return nil
	}
	s.findLocks()
	return findNetwork(s)
}

func findNetwork(s *Structure) *NetworkGame {
	f := s.Form
	if len(f.Coupling) > 0 || s.ZeroSum == 0 || len(f.Linking) == 0 {
		return nil
	}
	g := readNetwork(s, 0)
	if g == nil && slices.ContainsFunc(f.Linking, func(j int) bool { return s.Locks[j][Down] && s.Locks[j][Up] }) {
		return readNetwork(s, 1)
	}
	return g
}

// readNetwork takes a binary that tightens rows with both its values to be idle at the given one.
func readNetwork(s *Structure, idle float64) *NetworkGame {
	f := s.Form
	g := &NetworkGame{Leader: &milp.Problem{}, idle: make([]float64, len(f.Cost)), position: make([]int, len(f.Cost))}
	if !g.addBinaries(s, idle) {
		return nil
	}
	for _, i := range f.LeaderRows {
		row, _ := g.split(f, i)
		g.Leader.Rows = append(g.Leader.Rows, row)
	}
	reader := readCapacities(f, g)
	if reader == nil || len(reader.balances) == 0 {
		return nil
	}
	ends, signs := incidence.Orient(len(f.Cost), reader.balances)
	if ends == nil || !g.addArcs(f, reader, ends, signs) || !g.addDelays(f, reader) {
		return nil
	}
	if _, integer := f.IntegerFollower(); integer && !g.hasWholeFlows() {
		return nil
	}
	g.Offset = f.CostAt(g.idle)
	return g
}

// addBinaries reports whether each of the leader's columns is fixed or binary. One that only opens arcs is raised by setting it to 0.
func (g *NetworkGame) addBinaries(s *Structure, idle float64) bool {
	f := s.Form
	for _, j := range f.LeaderCols {
		g.idle[j] = f.Lower[j]
		if f.Lower[j] == f.Upper[j] {
			continue
		}
		if !f.Integer[j] || f.Lower[j] != 0 || f.Upper[j] != 1 {
			return false
		}
		if s.Locks[j][Down] && s.Locks[j][Up] {
			g.idle[j] = idle
		} else if s.Locks[j][Down] {
			g.idle[j] = 1
		}
		g.position[j], g.binaries = g.Leader.AddColumn(g.rise(j)*f.Cost[j], 0, 1, true), append(g.binaries, j)
	}
	return true
}

// rise is what raising a binary adds to its column.
func (g *NetworkGame) rise(col int) float64 { return 1 - 2*g.idle[col] }

// split is [solve.Form.Split], with the leader's part written in the binaries.
func (g *NetworkGame) split(f *solve.Form, i int) (binaries, own milp.Row) {
	leader, own := f.Split(i)
	used := leader.Activity(g.idle)
	own.Lower, own.Upper = own.Lower-used, own.Upper-used
	binaries = milp.Row{Index: leader.Index[:0], Value: leader.Value[:0], Lower: own.Lower, Upper: own.Upper}
	for k, j := range leader.Index {
		if f.Lower[j] != f.Upper[j] {
			binaries.Append(g.position[j], g.rise(j)*leader.Value[k])
		}
	}
	return binaries, own
}

// addArcs makes a node of each balance, and a last one of their negated sum. It reports whether every column fits.
func (g *NetworkGame) addArcs(f *solve.Form, reader *capacityReader, ends [][2]int, signs []float64) bool {
	rest := len(reader.balances)
	g.Supply = make([]float64, rest+1)
	g.Arcs = make([]Arc, 0, len(f.FollowerCols))
	add := func(arc Arc, span span) (idle float64, ok bool) {
		idle, ok = span.idle()
		if ok {
			g.Supply[arc.From] -= idle
			g.Supply[arc.To] += idle
			g.Arcs = span.appendArcs(g.Arcs, arc, idle)
		}
		return idle, ok
	}
	for v, row := range reader.balances {
		// The row says that the net outflow, less a slack between its sides, is zero.
		by := signs[v] / math.Abs(row.Value[0])
		lower, upper := row.Lower*by, row.Upper*by
		if by < 0 {
			lower, upper = upper, lower
		}
		if _, ok := add(Arc{From: rest, To: v, col: -1}, spanOf(lower, upper)); !ok {
			return false
		}
	}
	for _, j := range f.FollowerCols {
		if reader.isSurcharge[j] {
			continue
		}
		var ok bool
		g.idle[j], ok = add(Arc{From: ends[j][0], To: ends[j][1], Cost: -f.Cost[j], col: j}, reader.spans[j])
		if !ok {
			return false
		}
	}
	g.twoWay = reader.twoWay
	return !slices.ContainsFunc(g.twoWay, func(pair [2]int) bool {
		j, k := pair[0], pair[1]
		return ends[j][0] != ends[k][1] || ends[j][1] != ends[k][0] || f.Cost[j]+f.Cost[k] > 0 || g.idle[j] != 0 || g.idle[k] != 0
	})
}

// hasWholeFlows reports whether every vertex is integral, so that the follower's integrality restricts nothing.
func (g *NetworkGame) hasWholeFlows() bool {
	fractional := func(v float64) bool { return v != math.Trunc(v) }
	return !slices.ContainsFunc(g.Supply, fractional) && !slices.ContainsFunc(g.idle, fractional) &&
		!slices.ContainsFunc(g.Arcs, func(a Arc) bool { return fractional(a.Capacity) })
}

// Point is the form's point at which the given binaries are raised, and each arc has the given flow.
func (g *NetworkGame) Point(raised []int, flow []float64) []float64 {
	point := g.moved(flow)
	for _, x := range raised {
		point[g.binaries[x]] += g.rise(g.binaries[x])
	}
	for _, pair := range g.twoWay {
		both := min(point[pair[0]], point[pair[1]])
		point[pair[0]] -= both
		point[pair[1]] -= both
	}
	return point
}

func (g *NetworkGame) moved(flow []float64) []float64 {
	point := slices.Clone(g.idle)
	for a, amount := range flow {
		if arc := &g.Arcs[a]; arc.col >= 0 {
			point[arc.col] += arc.sign * amount
			point[arc.surcharge] += arc.rate * amount
		}
	}
	return point
}

// Supplied is the sum of the positive supplies.
func (g *NetworkGame) Supplied() float64 {
	supplied := 0.0
	for _, supply := range g.Supply {
		supplied += max(supply, 0)
	}
	return supplied
}

// MeasuredFrom is the same game on the residual network of a flow, which must use no arc that has a ban.
func (g *NetworkGame) MeasuredFrom(flow []float64) *NetworkGame {
	h := *g
	h.Supply, h.Arcs, h.idle = slices.Clone(g.Supply), nil, g.moved(flow)
	for a, arc := range g.Arcs {
		back := arc
		back.From, back.To, back.Cost, back.Capacity, back.sign, back.rate = arc.To, arc.From, -arc.Cost, flow[a], -arc.sign, -arc.rate
		arc.Capacity -= flow[a]
		for _, part := range [2]Arc{arc, back} {
			if part.Capacity > 0 {
				h.Arcs = append(h.Arcs, part)
			}
		}
		h.Supply[arc.From] -= flow[a]
		h.Supply[arc.To] += flow[a]
		h.Offset -= arc.Cost * flow[a]
	}
	return &h
}

// Name calls a binary by its column in the game's form.
func (g *NetworkGame) Name(f *solve.Form, binary int) string {
	if j := g.binaries[binary]; g.rise(j) < 0 {
		return "1 - " + f.Name(j)
	}
	return f.Name(g.binaries[binary])
}
