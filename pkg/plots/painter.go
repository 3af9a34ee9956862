package plots

import (
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/plots/internal/plane"
)

// painter draws marks within a pair of axes.
type painter struct {
	canvas     draw.Canvas
	view       plane.Box
	logX, logY bool

	// What labels should keep clear of.
	inked   []vg.Point
	written []vg.Rectangle
}

// place fails for a point that the axes cannot show. An infinite coordinate lands outside the canvas.
func (p *painter) place(at point) (vg.Point, bool) {
	x, y := share(at.X, p.view.XMin, p.view.XMax, p.logX), share(at.Y, p.view.YMin, p.view.YMax, p.logY)
	return vg.Point{X: p.canvas.X(x), Y: p.canvas.Y(y)}, !math.IsNaN(x + y)
}

func share(v, low, high float64, log bool) float64 {
	switch {
	case math.IsInf(v, 0):
		return math.Copysign(2, v)
	case log && v <= 0:
		return math.NaN()
	case log:
		return (math.Log(v) - math.Log(low)) / (math.Log(high) - math.Log(low))
	}
	return (v - low) / (high - low)
}

// runs splits points where one cannot be shown.
func (p *painter) runs(points []point) [][]vg.Point {
	runs := [][]vg.Point{nil}
	for _, at := range points {
		if placed, ok := p.place(at); ok {
			runs[len(runs)-1] = append(runs[len(runs)-1], placed)
		} else {
			runs = append(runs, nil)
		}
	}
	return runs
}

func (p *painter) trace(s style, points []point) {
	for _, run := range p.runs(points) {
		p.stroke(s, run)
		for _, at := range run {
			if s.shape != noShape && p.canvas.Contains(at) {
				p.marker(s, at)
			}
		}
	}
}

func (p *painter) stroke(s style, run []vg.Point) {
	if s.width == 0 || len(run) < 2 {
		return
	}
	if s.arrows {
		for k := 1; k < len(run); k++ {
			p.arrow(s, run[k-1], run[k], 6)
		}
		return
	}
	for _, part := range p.canvas.ClipLinesXY(run) {
		p.canvas.StrokeLines(draw.LineStyle{Color: s.colour, Width: s.width, Dashes: s.dash.pattern(s.width)}, part)
		for k := 1; k < len(part) && s.width >= 1; k++ {
			along, length := direction(part[k-1], part[k])
			for step := vg.Length(0); step < length; step += 4 {
				p.inked = append(p.inked, part[k-1].Add(along.Scale(step)))
			}
		}
	}
}

func direction(from, to vg.Point) (unit vg.Point, length vg.Length) {
	d := to.Sub(from)
	length = vg.Length(math.Hypot(float64(d.X), float64(d.Y)))
	return d.Scale(1 / length), length
}

// arrow stops short of both ends by a gap, to leave markers there in view.
func (p *painter) arrow(s style, from, to vg.Point, gap vg.Length) {
	along, length := direction(from, to)
	if length < 1 {
		return
	}
	gap = min(gap, length/4)
	head := min(4+2*s.width, length/2)
	tip := to.Sub(along.Scale(gap))
	base, across := tip.Sub(along.Scale(head)), vg.Point{X: -along.Y, Y: along.X}.Scale(0.4*head)
	s.arrows = false
	p.stroke(s, []vg.Point{from.Add(along.Scale(gap)), base})
	p.canvas.FillPolygon(s.colour, p.canvas.ClipPolygonXY([]vg.Point{tip, base.Add(across), base.Sub(across)}))
}

func (p *painter) marker(s style, at vg.Point) {
	outline := s.shape.outline(at, s.radius)
	p.inked = append(p.inked, outline...)
	switch {
	case s.hollow:
		p.canvas.FillPolygon(white, outline)
	case !s.ring:
		p.canvas.FillPolygon(s.colour, outline)
		return
	}
	// Going round one corner further closes the outline without a notch.
	p.canvas.StrokeLines(draw.LineStyle{Color: s.colour, Width: 1.3}, append(outline, outline[0], outline[1]))
}

func (p *painter) area(s style, corners []point) {
	for _, run := range p.runs(corners) {
		if len(run) > 0 {
			p.polygon(s, run)
		}
	}
}

func (p *painter) polygon(s style, corners []vg.Point) {
	if s.fill.A > 0 {
		p.canvas.FillPolygon(s.fill, p.canvas.ClipPolygonXY(corners))
	}
	p.stroke(s, append(corners, corners[0]))
}

// boundary draws the line a x + b y = limit on linear axes, and on request a band on its far side.
func (p *painter) boundary(s style, a, b, limit float64, band bool) {
	if !numeric.Finite(limit) || a == 0 && b == 0 {
		return
	}
	v := p.view
	ends := []point{xy(v.XMin, (limit-a*v.XMin)/b), xy(v.XMax, (limit-a*v.XMax)/b)}
	if math.Abs(a)*(v.XMax-v.XMin) > math.Abs(b)*(v.YMax-v.YMin) {
		ends = []point{xy((limit-b*v.YMin)/a, v.YMin), xy((limit-b*v.YMax)/a, v.YMax)}
	}
	from, _ := p.place(ends[0])
	to, _ := p.place(ends[1])
	if band {
		size := p.canvas.Size()
		normal := vg.Point{X: vg.Length(a*(v.XMax-v.XMin)) / size.X, Y: vg.Length(b*(v.YMax-v.YMin)) / size.Y}
		outward, _ := direction(vg.Point{}, normal)
		along, _ := direction(from, to)
		outward, along = outward.Scale(7), along.Scale(20)
		start, end := from.Sub(along), to.Add(along)
		p.polygon(style{fill: translucent(s.colour, 0.2)}, []vg.Point{start, end, end.Add(outward), start.Add(outward)})
	}
	p.stroke(s, []vg.Point{from, to})
}

// label tries the places around a point, and takes the one with the least beneath it.
func (p *painter) label(words string, at point) {
	centre, ok := p.place(at)
	if !ok || !p.canvas.Contains(centre) {
		return
	}
	sty := lettering(smallSize)
	half := vg.Point{X: sty.Width(words) / 2, Y: sty.Height(words) / 2}
	var best vg.Rectangle
	least := math.MaxInt
	for _, side := range []vg.Point{{X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}, {X: 1}, {Y: 1}, {X: -1}, {Y: -1}} {
		unit, _ := direction(vg.Point{}, side)
		middle := centre.Add(unit.Scale(10)).Add(vg.Point{X: side.X * half.X, Y: side.Y * half.Y})
		box := vg.Rectangle{Min: middle.Sub(half), Max: middle.Add(half)}
		if clutter := p.clutter(box); clutter < least {
			best, least = box, clutter
		}
	}
	p.written = append(p.written, best)
	if least > 0 {
		p.canvas.FillPolygon(translucent(white, 0.7), rectangle(best.Min.Add(half), half.X, half.Y))
	}
	p.write(sty, words, best.Min.Add(half))
}

func (p *painter) clutter(box vg.Rectangle) int {
	count := 0
	if !p.canvas.Contains(box.Min) || !p.canvas.Contains(box.Max) {
		count += 1000
	}
	for _, other := range p.written {
		if overlap(box, other, 0) {
			count += 100
		}
	}
	for _, at := range p.inked {
		if overlap(box, vg.Rectangle{Min: at, Max: at}, 1) {
			count++
		}
	}
	return count
}

func overlap(a, b vg.Rectangle, margin vg.Length) bool {
	return a.Min.X < b.Max.X+margin && b.Min.X < a.Max.X+margin && a.Min.Y < b.Max.Y+margin && b.Min.Y < a.Max.Y+margin
}

// write centres text on a point.
func (p *painter) write(sty text.Style, words string, centre vg.Point) {
	sty.XAlign, sty.YAlign = draw.XCenter, draw.YCenter
	centre.Y += 0.12 * sty.Font.Size // the eye centres on capitals, not on descenders
	p.canvas.FillText(sty, centre, words)
}

// tag is write on a white ground, for text that stands on a line.
func (p *painter) tag(sty text.Style, words string, centre vg.Point) {
	if words == "" {
		return
	}
	w, h := sty.Width(words)/2+1.5, sty.Height(words)/2+0.5
	p.canvas.FillPolygon(white, rectangle(centre, w, h))
	p.write(sty, words, centre)
}

func rectangle(centre vg.Point, halfWidth, halfHeight vg.Length) []vg.Point {
	left, right, bottom, top := centre.X-halfWidth, centre.X+halfWidth, centre.Y-halfHeight, centre.Y+halfHeight
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}
