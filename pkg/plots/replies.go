package plots

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// integerMargin widens a box along an integer axis, so that the points on its edge are seen to lie inside.
const integerMargin = 0.35

// Branching draws one branching of a traced xu-wang solve on the problem's [Plane]: the
// node's point, the follower's reply to it, and the children that are not empty.
func Branching(r *solve.Result, node int) *Figure {
	f := tracedPlane(r, "xu-wang")
	if f.err != nil {
		return f
	}
	nodes := slices.DeleteFunc(slices.Clone(r.Trace), func(e solve.Event) bool { return e.Kind != solve.NodeEvent })
	parent := slices.IndexFunc(nodes, func(e solve.Event) bool { return e.Node == node && e.Fate == solve.NodeBranched })
	reply := slices.IndexFunc(r.Trace, func(e solve.Event) bool { return e.Node == node && e.Label == "step 3: follower" })
	if parent < 0 || reply < 0 {
		return f.fail("the search did not branch at node %d", node)
	}
	f.Titled(fmt.Sprintf("Node %d and its children", node)).Path("from H's point to the reply", nodes[parent].Point, r.Trace[reply].Point)
	const match, forbidden = "the follower must match it", "a row forbids it"
	f.overlay(match) // the same colours in every figure, whichever children it has
	for _, child := range nodes {
		if child.Parent != node || child.Fate == solve.NodeInfeasible {
			continue
		}
		if child.Label == "match" {
			f.shadeUnlessEmpty(match, f.nodeBox(r.Problem, child))
		} else {
			f.shadeUnlessEmpty(forbidden, f.nodeBox(r.Problem, child))
		}
	}
	return f
}

// Patterns draws one iteration of a traced yue solve on the problem's [Plane]: what the earlier
// patterns have removed from the master, the master's point, and the follower's reply to it.
// The follower's variable must be integer.
func Patterns(r *solve.Result, iteration int) *Figure {
	f := tracedPlane(r, "yue")
	if f.err != nil {
		return f
	}
	round := slices.IndexFunc(r.Trace, func(e solve.Event) bool { return e.Kind == solve.IterationEvent && e.Iteration == iteration })
	switch {
	case round < 0:
		return f.fail("the solve has no iteration %d", iteration)
	case !f.problem.IntegerY:
		return f.fail("the follower's variable is continuous, so there are no patterns to draw")
	}
	const removed = "removed by a pattern"
	f.overlay(removed)
	master := r.Trace[round]
	f.Titled(fmt.Sprintf("Iteration %d: the master is infeasible", iteration))
	if master.Point != nil {
		f.Titled(fmt.Sprintf("Iteration %d: LB = %s", iteration, brief(master.Value))).Mark("master's point", master.Point)
	}
	for _, e := range r.Trace[:round] {
		if e.Label == "projection" && e.Iteration < iteration && f.problem.Wish != 0 {
			f.shadeUnlessEmpty(removed, f.worseThan(r.Problem, e.Point[f.problem.Y]))
		}
		if e.Label == "step 4: subproblem P6" && e.Iteration == iteration && !slices.Equal(e.Point, master.Point) {
			f.Path("to the reply", master.Point, e.Point)
		}
	}
	return f
}

func tracedPlane(r *solve.Result, algorithm string) *Figure {
	f := New("", "", "")
	if f.events(r) == nil {
		return f
	}
	if r.Algorithm != algorithm {
		return f.fail("the result is from %s, and this figure needs one from %s", r.Algorithm, algorithm)
	}
	return Plane(r.Problem, Region, IntegerPoints, InducibleRegion)
}

// nodeBox is the part of the plane that a node's l, u and w allow.
func (f *Figure) nodeBox(p *model.Problem, node solve.Event) Box {
	box := Box{math.Inf(-1), math.Inf(1), math.Inf(-1), math.Inf(1)}
	limit := func(key string, otherwise float64) float64 {
		if v, set := node.Data[key]; set {
			return v
		}
		return otherwise
	}
	for _, row := range p.Rows {
		a, _ := f.problem.Coefficients(row.Terms)
		narrow(&box.XMin, &box.XMax, a, limit("l:"+row.Name, math.Inf(-1)), limit("u:"+row.Name, math.Inf(1)))
	}
	// The follower's terms are at least as good as w.
	follower := p.Followers[0]
	_, b := f.problem.Coefficients(follower.Terms)
	sign := follower.Sense.Sign()
	narrow(&box.YMin, &box.YMax, sign*b, math.Inf(-1), sign*limit("w", sign*math.Inf(1)))
	return box
}

// worseThan is the part of the plane in which the follower could play y, and prefers that.
func (f *Figure) worseThan(p *model.Problem, y float64) Box {
	box := Box{math.Inf(-1), math.Inf(1), y + 1, math.Inf(1)}
	if f.problem.Wish > 0 {
		box.YMin, box.YMax = math.Inf(-1), y-1
	}
	for _, row := range p.Rows {
		if a, b := f.problem.Coefficients(row.Terms); row.Level != model.Leader {
			narrow(&box.XMin, &box.XMax, a, row.Lower-b*y, row.Upper-b*y)
		}
	}
	return box
}

// narrow restricts an interval to the values v with lower <= coef * v <= upper.
func narrow(from, to *float64, coef, lower, upper float64) {
	if coef != 0 {
		*from, *to = max(*from, min(lower/coef, upper/coef)), min(*to, max(lower/coef, upper/coef))
	}
}

func (f *Figure) shadeUnlessEmpty(name string, b Box) {
	around := func(from, to float64) (float64, float64) {
		return numeric.Ceil(from) - integerMargin, numeric.Floor(to) + integerMargin
	}
	if f.problem.IntegerX {
		b.XMin, b.XMax = around(b.XMin, b.XMax)
	}
	if f.problem.IntegerY {
		b.YMin, b.YMax = around(b.YMin, b.YMax)
	}
	if b.XMin <= b.XMax && b.YMin <= b.YMax {
		f.Shade(name, b)
	}
}
