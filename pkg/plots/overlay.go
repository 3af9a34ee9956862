package plots

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// overlay returns the look of a named overlay. Overlays of one name look alike.
func (f *Figure) overlay(name string) style {
	if !slices.Contains(f.overlays, name) {
		f.overlays = append(f.overlays, name)
	}
	return overlayStyle(slices.Index(f.overlays, name))
}

func (f *Figure) locate(points [][]float64) []point {
	var located []point
	for _, p := range points {
		switch {
		case len(p) != 2:
			f.fail("the point %v has %d coordinates, and needs 2", p, len(p))
		case f.problem != nil:
			located = append(located, xy(p[f.problem.X], p[f.problem.Y]))
		default:
			located = append(located, xy(p[0], p[1]))
		}
	}
	return located
}

// Mark marks points. In a [Plane] a point is indexed like the problem's variables, as those of
// results and events are; elsewhere it is {x, y}. The name goes into the legend unless it is empty.
// The same holds for all other overlays.
func (f *Figure) Mark(name string, points ...[]float64) *Figure {
	s := f.overlay(name).markers()
	if f.problem != nil { // leave the plane's own markers visible
		s.ring, s.radius = true, 6
	}
	f.trace(highlights, name, s, f.locate(points)...)
	return f
}

// Label writes text beside a point, on the side where it covers least.
func (f *Figure) Label(text string, at []float64) *Figure {
	for _, where := range f.locate([][]float64{at}) {
		if label := (caption{text, where}); !slices.Contains(f.captions, label) {
			f.captions = append(f.captions, label)
			f.add(labels, []point{where}, func(p *painter) { p.label(text, where) })
		}
	}
	return f
}

// Line joins points.
func (f *Figure) Line(name string, points ...[]float64) *Figure {
	f.trace(curves, name, f.overlay(name).line(), f.locate(points)...)
	return f
}

// Path draws an arrow from each point to the next.
func (f *Figure) Path(name string, points ...[]float64) *Figure {
	s := f.overlay(name).line()
	s.arrows = true
	f.trace(highlights, name, s, f.locate(points)...)
	return f
}

// Polygon shades the area within some corners.
func (f *Figure) Polygon(name string, corners ...[]float64) *Figure {
	f.area(areas, name, f.shading(name), f.locate(corners)...)
	return f
}

// Shade shades boxes. A side may be infinite, which makes a strip.
func (f *Figure) Shade(name string, boxes ...Box) *Figure {
	for _, b := range boxes {
		if !(b.XMin <= b.XMax && b.YMin <= b.YMax) {
			return f.fail("the box %+v is empty", b)
		}
		f.area(areas, name, f.shading(name), corners(b)...)
	}
	return f
}

func (f *Figure) shading(name string) style {
	colour := f.overlay(name).colour
	return style{colour: colour, width: 0.8, fill: translucent(colour, 0.2)}
}

// Horizontal draws a dashed line across the figure.
func (f *Figure) Horizontal(name string, y float64) *Figure {
	return f.rule(name, xy(math.Inf(-1), y), xy(math.Inf(1), y))
}

// Vertical draws a dashed line from the bottom of the figure to its top.
func (f *Figure) Vertical(name string, x float64) *Figure {
	return f.rule(name, xy(x, math.Inf(-1)), xy(x, math.Inf(1)))
}

func (f *Figure) rule(name string, from, to point) *Figure {
	f.trace(guides, name, style{colour: f.overlay(name).colour, width: 1.1, dash: dashed}, from, to)
	return f
}

// Cut draws inequalities on a [Plane], each with a tinted band on the side that it removes.
func (f *Figure) Cut(name string, rows ...model.Row) *Figure {
	if f.problem == nil {
		return f.fail("cuts can be drawn on a Plane only")
	}
	s := f.overlay(name).line()
	for _, row := range rows {
		for _, t := range row.Terms {
			if t.Var != f.problem.X && t.Var != f.problem.Y || !numeric.Finite(t.Coef) {
				return f.fail("the cut %q has the term %v times variable number %d, which does not fit the problem", row.Name, t.Coef, t.Var)
			}
		}
		a, b := f.problem.Coefficients(row.Terms)
		f.name(name, s)
		f.add(guides, nil, func(p *painter) {
			p.boundary(s, a, b, row.Upper, true)
			p.boundary(s, -a, -b, -row.Lower, true)
		})
	}
	return f
}

// Cuts draws the cuts in a result's trace on a [Plane], by family.
func (f *Figure) Cuts(r *solve.Result) *Figure {
	for _, e := range f.events(r) {
		if e.Kind != solve.CutEvent || e.Cut == nil {
			continue
		}
		if e.Label == "" {
			f.Cut("cuts", *e.Cut)
		} else {
			f.Cut("cuts: "+e.Label, *e.Cut)
		}
	}
	return f
}

func (f *Figure) events(r *solve.Result) []solve.Event {
	if r == nil || len(r.Trace) == 0 {
		f.fail("the result has no trace; solve with the option Trace")
		return nil
	}
	return r.Trace
}
