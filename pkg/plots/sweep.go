package plots

import (
	"math"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// Sweep draws the leader's objective along a sweep. A bar spans the leader's values where the follower
// has several optimal replies, a value that is not proved is hollow, and a step without a point is marked
// on the axis. The line only guides the eye: between two steps the objective may jump.
func Sweep(c *analysis.Curve) *Figure {
	if c == nil || len(c.Steps) == 0 {
		return New("", "", "").fail("the sweep has no steps")
	}
	f := chart(c.Problem.Name, c.Parameter.Label(), "leader's objective")
	var values Series
	for _, step := range c.Steps {
		values.X, values.Y = append(values.X, step.Value), append(values.Y, step.Result.Objective)
	}
	points := f.pointsOf(values)
	dot := style{colour: blue, shape: circle, radius: 3.2}
	if len(points) > mostMarkers {
		dot.radius = 1.8
	}
	f.trace(curves, "", style{colour: pale(blue, 0.45), width: 1.2}, sortedByX(points)...)
	for k, step := range c.Steps {
		name, look := "leader's objective", dot
		switch status := step.Result.Status; {
		case step.Result.Point == nil:
			f.markOnAxis(status, step.Value)
			continue
		case status != solve.Optimal:
			name, look.hollow = string(status), true
		}
		f.trace(markers, name, look, points[k])
		if math.Abs(step.Best-step.Worst) > numeric.Slack(math.Abs(points[k].Y)) {
			f.trace(guides, "range over the follower's ties", style{colour: orange, width: 1.25 * dot.radius}, xy(step.Value, step.Best), xy(step.Value, step.Worst))
		}
	}
	return f
}

// markOnAxis marks a value without a point on the horizontal axis.
func (f *Figure) markOnAxis(status solve.Status, x float64) {
	s := style{colour: grey, shape: square, radius: 3, hollow: true}
	switch status {
	case solve.Infeasible:
		s = style{colour: ink, shape: diamond, radius: 3}
	case solve.Unbounded:
		s = style{colour: vermillion, shape: triangle, radius: 3}
	}
	f.name(string(status), s)
	f.add(markers, []point{xy(x, math.NaN())}, func(p *painter) {
		if at, ok := p.place(xy(x, p.view.YMin)); ok && p.canvas.ContainsX(at.X) {
			p.marker(s, at)
		}
	})
}
