package plots

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"stackelberg.example/bilevel/pkg/plots/internal/plane"
)

const (
	pageMargin   vg.Length = 8
	titleHeight  vg.Length = 22
	legendLine   vg.Length = 17
	legendSample vg.Length = 24
	legendGap    vg.Length = 14
	// widestPage is what a notebook shows without shrinking it.
	widestPage = 860 * pixel
)

// layout says where the parts of a figure go. The legend never shares space with the axes.
type layout struct {
	page   vg.Point
	body   vg.Rectangle
	legend []vg.Point // the left middle of each entry
}

func (e entry) width() vg.Length { return legendSample + 6 + lettering(smallSize).Width(e.name) }

func (f *Figure) layout() layout {
	body := vg.Point{X: vg.Length(f.width) * pixel, Y: vg.Length(f.height) * pixel}
	var widest vg.Length
	for _, e := range f.legend {
		widest = max(widest, e.width())
	}
	l := layout{page: body, body: vg.Rectangle{Max: body}}
	switch top := body.Y - pageMargin - titleHeight - legendLine/2; {
	case len(f.legend) == 0:
	case f.panels == nil && body.X+widest <= widestPage && vg.Length(len(f.legend))*legendLine <= top:
		l.page.X += widest + 2*pageMargin
		for k := range f.legend {
			l.legend = append(l.legend, vg.Point{X: body.X + pageMargin/2, Y: top - vg.Length(k)*legendLine})
		}
	default:
		l.page.X = max(body.X, widest+2*pageMargin)
		l.putLegendBelow(f.legend)
	}
	return l
}

// putLegendBelow sets the entries in centred lines.
func (l *layout) putLegendBelow(entries []entry) {
	lines, widths := [][]entry{nil}, []vg.Length{-legendGap}
	for _, e := range entries {
		if last := len(lines) - 1; len(lines[last]) > 0 && widths[last]+legendGap+e.width() > l.page.X-2*pageMargin {
			lines, widths = append(lines, nil), append(widths, -legendGap)
		}
		last := len(lines) - 1
		lines[last], widths[last] = append(lines[last], e), widths[last]+legendGap+e.width()
	}
	height := vg.Length(len(lines))*legendLine + pageMargin/2
	l.page.Y, l.body = l.page.Y+height, l.body.Add(vg.Point{Y: height})
	for k, line := range lines {
		at := vg.Point{X: (l.page.X - widths[k]) / 2, Y: height - (vg.Length(k)+0.5)*legendLine}
		for _, e := range line {
			l.legend = append(l.legend, at)
			at.X += e.width() + legendGap
		}
	}
}

func (f *Figure) draw(c vg.Canvas, l layout) {
	page := &painter{canvas: draw.NewCanvas(c, l.page.X, l.page.Y)}
	page.canvas.FillPolygon(white, rectangle(l.page.Scale(0.5), l.page.X/2, l.page.Y/2))
	body := draw.Canvas{Canvas: c, Rectangle: l.body}
	if f.panels != nil && f.title != "" {
		page.write(lettering(titleSize+1), f.title, vg.Point{X: body.Center().X, Y: body.Max.Y - titleHeight/2 - pageMargin/2})
		body.Max.Y -= titleHeight
	}
	parts := f.parts()
	for k, part := range parts {
		part.drawAxes(draw.Tiles{Rows: 1, Cols: len(parts)}.At(body, k, 0))
	}
	for k, e := range f.legend {
		page.sample(e.style, l.legend[k])
		sty := lettering(smallSize)
		page.write(sty, e.name, l.legend[k].Add(vg.Point{X: e.width() - sty.Width(e.name)/2}))
	}
}

// sample shows a style in the legend.
func (p *painter) sample(s style, left vg.Point) {
	middle, right := left.Add(vg.Point{X: legendSample / 2}), left.Add(vg.Point{X: legendSample})
	switch {
	case s.fill.A > 0:
		p.polygon(s, rectangle(middle, 9, 5))
	case s.arrows:
		p.arrow(s, left, right, 0)
	default:
		p.stroke(s, []vg.Point{left, right})
	}
	if s.shape != noShape {
		s.radius = min(s.radius, 5)
		p.marker(s, middle)
	}
}

func (f *Figure) view() plane.Box {
	if f.window != nil {
		return *f.window
	}
	var v plane.Box
	v.XMin, v.XMax = f.x.padded(f.extent.XMin, f.extent.XMax)
	v.YMin, v.YMax = f.y.padded(f.extent.YMin, f.extent.YMax)
	return v
}

func (f *Figure) drawAxes(c draw.Canvas) {
	c = draw.Crop(c, pageMargin, -pageMargin, pageMargin, -pageMargin)
	top := c.Max.Y
	if f.title != "" {
		c.Max.Y -= titleHeight
	}
	p := &painter{canvas: c, view: f.view(), logX: f.x.log, logY: f.y.log}
	if !f.bare {
		axes := plot.New()
		axes.BackgroundColor = nil
		f.x.apply(&axes.X, p.view.XMin, p.view.XMax, 0.85*c.Size().X)
		f.y.apply(&axes.Y, p.view.YMin, p.view.YMax, 1.1*c.Size().Y)
		f.x.slantIfCrowded(&axes.X, 0.85*c.Size().X)
		p.canvas = axes.DataCanvas(c)
		if f.grid {
			f.drawGrid(p, axes)
		}
		axes.Draw(c)
	}
	sty := lettering(titleSize)
	if width := sty.Width(f.title); width > c.Size().X {
		sty.Font.Size *= c.Size().X / width
	}
	p.write(sty, f.title, vg.Point{X: min(p.canvas.Center().X, c.Max.X-sty.Width(f.title)/2), Y: top - titleSize/2})
	for _, m := range slices.SortedStableFunc(slices.Values(f.marks), func(a, b mark) int { return cmp.Compare(a.depth, b.depth) }) {
		m.draw(p)
	}
}

func (f *Figure) drawGrid(p *painter, axes *plot.Plot) {
	s, inf := style{colour: faint, width: 0.7}, math.Inf(1)
	for _, t := range axes.Y.Tick.Marker.Ticks(axes.Y.Min, axes.Y.Max) {
		p.trace(s, []point{xy(-inf, t.Value), xy(inf, t.Value)})
	}
	if f.x.names != nil {
		return
	}
	for _, t := range axes.X.Tick.Marker.Ticks(axes.X.Min, axes.X.Max) {
		p.trace(s, []point{xy(t.Value, -inf), xy(t.Value, inf)})
	}
}
