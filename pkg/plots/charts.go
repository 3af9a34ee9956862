package plots

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// Series is a named row of values.
type Series struct {
	Name string
	// X may be nil, which means 1, 2, ... A value that is NaN or infinite leaves a gap.
	X, Y []float64
}

// mostMarkers is the length from which a line is drawn without markers.
const mostMarkers = 40

func chart(title, xLabel, yLabel string) *Figure {
	f := New(title, xLabel, yLabel)
	f.grid, f.x.whole = true, true
	return f
}

func (f *Figure) pointsOf(s Series) []point {
	if s.X != nil && len(s.X) != len(s.Y) {
		f.fail("the series %q has %d values of X and %d of Y", s.Name, len(s.X), len(s.Y))
		return nil
	}
	points := make([]point, len(s.Y))
	for k, y := range s.Y {
		x := float64(k + 1)
		if s.X != nil {
			x = s.X[k]
		}
		if !numeric.Finite(x) || !numeric.Finite(y) {
			y = math.NaN()
		}
		points[k], f.x.whole = xy(x, y), f.x.whole && x == math.Round(x)
	}
	return points
}

// Lines joins the points of each series.
func Lines(title, xLabel, yLabel string, series ...Series) *Figure {
	f := chart(title, xLabel, yLabel)
	for k, s := range series {
		look := seriesStyle(k)
		if len(s.Y) > mostMarkers {
			look = look.line()
		}
		f.trace(curves, s.Name, look, f.pointsOf(s)...)
	}
	return f
}

// Scatter marks the points of each series.
func Scatter(title, xLabel, yLabel string, series ...Series) *Figure {
	f := chart(title, xLabel, yLabel)
	for k, s := range series {
		f.trace(markers, s.Name, seriesStyle(k).markers(), f.pointsOf(s)...)
	}
	return f
}

// Scaling is [Lines] with a logarithmic vertical axis, on which exponential growth is straight.
func Scaling(title, xLabel, yLabel string, series ...Series) *Figure {
	return Lines(title, xLabel, yLabel, series...).LogY()
}

// Bars draws a group of bars for each category, one bar from each series. X is not used.
func Bars(title, yLabel string, categories []string, series ...Series) *Figure {
	f := barChart(title, "", yLabel, categories)
	width := 0.76 / float64(len(series))
	for k, s := range series {
		if len(s.Y) != len(categories) {
			return f.fail("the series %q has %d values for %d categories", s.Name, len(s.Y), len(categories))
		}
		for c, y := range s.Y {
			middle := float64(c) - 0.38 + (float64(k)+0.5)*width
			f.bar(s.Name, style{fill: seriesStyle(k).colour}, middle, 0.92*width, 0, y)
			if len(series)*len(categories) <= 12 {
				f.barValue(middle, y)
			}
		}
	}
	return f
}

func barChart(title, xLabel, yLabel string, categories []string) *Figure {
	f := chart(title, xLabel, yLabel)
	f.x.names, f.y.grounded = append([]string{}, categories...), true
	f.extent = f.extent.With(xy(-0.4, 0), xy(float64(len(categories))-0.6, 0))
	return f
}

func (f *Figure) bar(name string, s style, middle, width, from, to float64) {
	if !numeric.Finite(to) {
		return
	}
	box := Box{middle - width/2, middle + width/2, from, to}
	f.name(name, s)
	f.add(areas, corners(box), func(p *painter) {
		shown := box
		if p.logY && to > 0 && from == 0 {
			shown.YMin = p.view.YMin
		}
		p.area(s, corners(shown))
	})
}

func (f *Figure) barValue(middle, y float64) {
	if !numeric.Finite(y) {
		return
	}
	f.add(labels, []point{xy(middle, 1.03*y)}, func(p *painter) {
		if at, ok := p.place(xy(middle, max(y, 0))); ok && p.canvas.Contains(at) {
			at.Y += 7
			p.write(lettering(tinySize), barLabel(y), at)
		}
	})
}

func barLabel(y float64) string {
	if math.Abs(y) >= 100 {
		return brief(math.Round(y))
	}
	return strconv.FormatFloat(y+0, 'g', 3, 64)
}

// staircase holds each value until the next point.
func staircase(points []point) []point {
	var steps []point
	for k, p := range points {
		if k > 0 {
			steps = append(steps, xy(p.X, points[k-1].Y))
		}
		steps = append(steps, p)
	}
	return steps
}

func sortedByX(points []point) []point {
	return slices.SortedStableFunc(slices.Values(points), func(a, b point) int { return cmp.Compare(a.X, b.X) })
}
