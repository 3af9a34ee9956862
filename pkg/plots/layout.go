package plots

import (
	"cmp"
	"slices"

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
	legend []placedEntry
}

type placedEntry struct {
	entry
	left vg.Point // the middle of its left side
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
		for k, e := range f.legend {
			l.legend = append(l.legend, placedEntry{e, vg.Point{X: body.X + pageMargin/2, Y: top - vg.Length(k)*legendLine}})
		}
	case f.panels != nil && ambiguous(f.legend):
		var legends [][]entry
		for _, panel := range f.panels {
			legends = append(legends, panel.legend)
		}
		l.putBelow(widest, legends...)
	default:
		l.putBelow(widest, f.legend)
	}
	return l
}

// ambiguous reports whether one look has two names, as it may in different panels.
func ambiguous(legend []entry) bool {
	looks := map[style]bool{}
	for _, e := range legend {
		looks[e.style] = true
	}
	return len(looks) < len(legend)
}

// putBelow sets legends side by side under the body, each in centred lines.
func (l *layout) putBelow(widest vg.Length, legends ...[]entry) {
	column := max(l.page.X/vg.Length(len(legends)), widest+2*pageMargin)
	var height vg.Length
	for k, legend := range legends {
		y := -legendLine / 2
		for len(legend) > 0 {
			n, width := 1, legend[0].width()
			for ; n < len(legend) && width+legendGap+legend[n].width() <= column-2*pageMargin; n++ {
				width += legendGap + legend[n].width()
			}
			x := (vg.Length(k)+0.5)*column - width/2
			for _, e := range legend[:n] {
				l.legend = append(l.legend, placedEntry{e, vg.Point{X: x, Y: y}})
				x += e.width() + legendGap
			}
			legend, y = legend[n:], y-legendLine
		}
		height = max(height, -y-pageMargin/2)
	}
	for k := range l.legend {
		l.legend[k].left.Y += height
	}
	l.page = vg.Point{X: column * vg.Length(len(legends)), Y: l.page.Y + height}
	l.body = vg.Rectangle{Min: vg.Point{Y: height}, Max: l.page}
}

func (f *Figure) draw(c vg.Canvas, l layout) {
	page := &painter{canvas: draw.NewCanvas(c, l.page.X, l.page.Y)}
	body := draw.Canvas{Canvas: c, Rectangle: l.body}
	if f.panels != nil && f.title != "" {
		page.write(lettering(titleSize+1), f.title, vg.Point{X: body.Center().X, Y: body.Max.Y - titleHeight/2 - pageMargin/2})
		body.Max.Y -= titleHeight
	}
	parts := f.parts()
	for k, part := range parts {
		part.drawAxes(draw.Tiles{Rows: 1, Cols: len(parts)}.At(body, k, 0))
	}
	for _, e := range l.legend {
		page.sample(e.style, e.left)
		sty := lettering(smallSize)
		page.write(sty, e.name, e.left.Add(vg.Point{X: e.width() - sty.Width(e.name)/2}))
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
		f.drawFrame(p)
	}
	sty := fitted(titleSize, f.title, c.Size().X)
	p.write(sty, f.title, vg.Point{X: min(p.canvas.Center().X, c.Max.X-sty.Width(f.title)/2), Y: top - titleSize/2})
	for _, m := range slices.SortedStableFunc(slices.Values(f.marks), func(a, b mark) int { return cmp.Compare(a.depth, b.depth) }) {
		m.draw(p)
	}
}
