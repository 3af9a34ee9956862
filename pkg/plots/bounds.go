package plots

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// Clock is what the progress of a solve is measured in.
type Clock int

// The clocks. ByIteration needs an algorithm that works in rounds.
const (
	ByIteration Clock = iota
	ByNodes
	BySeconds
)

// Bounds draws how the best point and the bound closed in on each other, from a result with a trace.
// By iteration it also draws the value of the master problem, where that is not the proved bound.
func Bounds(r *solve.Result, by Clock) *Figure {
	f := chart("", "", "leader's objective")
	states := f.progress(r, by)
	if f.err != nil {
		return f
	}
	var master []point
	if by == ByIteration {
		master = history(states[:len(states)-1], by, func(e solve.Event) float64 { return e.Value })
	}
	bounds := history(states, by, func(e solve.Event) float64 { return e.Bound })
	f.steps("best point found", seriesStyle(0), history(states, by, func(e solve.Event) float64 { return e.Incumbent }))
	f.steps("proved bound", seriesStyle(1), bounds)
	if !slices.EqualFunc(master, bounds, func(a, b point) bool { return a.X == b.X && brief(a.Y) == brief(b.Y) }) {
		f.steps("master problem", seriesStyle(2), master)
	}
	return f
}

// Gap draws how the gap between the best point and the bound fell, in percent, from a result with a trace. A second
// curve shows how far the best point was from the last one, which tells a slow proof from a slow search for points.
func Gap(r *solve.Result, by Clock) *Figure {
	f := chart("", "", "gap, %")
	states := f.progress(r, by)
	if f.err != nil {
		return f
	}
	if r.Point == nil {
		return f.fail("the result is %s and has no point, so it has no gap", r.Status)
	}
	f.steps("to the proved bound", seriesStyle(1), history(states, by, func(e solve.Event) float64 { return 100 * solve.RelativeGap(e.Incumbent, e.Bound) }))
	f.steps("to the last point found", seriesStyle(0), history(states, by, func(e solve.Event) float64 { return 100 * solve.RelativeGap(e.Incumbent, r.Objective) }))
	return f
}

// progress sets the title and the clock's axis, and returns the events that the clock can read, and then the result's own state.
func (f *Figure) progress(r *solve.Result, by Clock) []solve.Event {
	if by < ByIteration || by > BySeconds {
		f.fail("the clock %d is not ByIteration, ByNodes or BySeconds", by)
		return nil
	}
	f.x.label, f.x.whole = []string{"iteration", "nodes", "seconds"}[by], by != BySeconds
	states := slices.Clone(f.events(r))
	if f.err != nil {
		return nil
	}
	f.title = r.Algorithm + " on " + r.Problem.Name
	states = slices.DeleteFunc(states, func(e solve.Event) bool { return by == ByIteration && e.Kind != solve.IterationEvent })
	if len(states) == 0 {
		f.fail("%s reports no iterations; use ByNodes or BySeconds", r.Algorithm)
		return nil
	}
	last := states[len(states)-1].Iteration
	return append(states, solve.Event{Iteration: last, Nodes: r.Nodes, Seconds: r.Seconds, Incumbent: r.Objective, Bound: r.Bound})
}

func (f *Figure) steps(name string, s style, points []point) {
	if len(points) == 0 {
		return
	}
	if len(points) > mostMarkers {
		s = s.line()
	}
	f.name(name, s)
	f.trace(curves, "", s.line(), staircase(points)...)
	f.trace(markers, "", s.markers(), points...)
}

// history returns the last value at each reading of the clock. Between iterations
// it keeps every one, and otherwise only the changes and the end.
func history(states []solve.Event, by Clock, value func(solve.Event) float64) []point {
	var points []point
	for k, e := range states {
		at := xy([]float64{float64(e.Iteration), float64(e.Nodes), e.Seconds}[by], value(e))
		previous := xy(math.NaN(), math.NaN())
		if len(points) > 0 {
			previous = points[len(points)-1]
		}
		switch {
		case !numeric.Finite(at.Y):
		case at.X == previous.X:
			points[len(points)-1] = at
		case at.Y != previous.Y || by == ByIteration || k == len(states)-1:
			points = append(points, at)
		}
	}
	return points
}
