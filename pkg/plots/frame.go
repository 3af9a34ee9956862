package plots

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The axes are drawn here and not by gonum's plot.Plot, whose package would link
// twelve fonts and two more backends into every notebook cell.

const (
	tickLength vg.Length = 3.5
	// tickRoom is the distance from an axis to its tick labels, and labelRoom the space for its own label.
	tickRoom  vg.Length = 6
	labelRoom vg.Length = 18
	// slant turns the names of categories that would touch.
	slant = math.Pi / 5
)

func widestLabel(ticks []tick) vg.Length {
	var widest vg.Length
	for _, t := range ticks {
		widest = max(widest, lettering(smallSize).Width(t.label))
	}
	return widest
}

// drawFrame draws the axes and the grid, and shrinks the painter's canvas to the space between them.
func (f *Figure) drawFrame(p *painter) {
	outer, v := p.canvas, p.view
	xTicks := f.x.ticks(v.XMin, v.XMax, 0.85*outer.Size().X)
	yTicks := f.y.ticks(v.YMin, v.YMax, 1.1*outer.Size().Y)
	xText, yText := lettering(smallSize), lettering(smallSize)
	xText.XAlign, xText.YAlign, yText.XAlign, yText.YAlign = draw.XCenter, draw.YTop, draw.XRight, -0.4

	left, bottom := labelRoom+widestLabel(yTicks)+tickRoom, labelRoom+smallSize+tickRoom
	if widest := widestLabel(xTicks); (widest+4)*vg.Length(len(xTicks)) > outer.Size().X-left {
		xText.Rotation, xText.XAlign = slant, draw.XRight
		bottom += widest * vg.Length(math.Sin(slant))
	}
	if f.x.label == "" {
		bottom -= labelRoom
	}
	c := draw.Crop(outer, min(left, outer.Size().X/2), -pageMargin/2, min(bottom, outer.Size().Y/2), 0)
	p.canvas = c

	rule, grid := draw.LineStyle{Color: ink, Width: 0.7}, draw.LineStyle{Color: faint, Width: 0.7}
	for _, t := range xTicks {
		x := c.X(share(t.value, v.XMin, v.XMax, f.x.log))
		if !c.ContainsX(x) {
			continue
		}
		if f.grid && f.x.names == nil {
			c.StrokeLine2(grid, x, c.Min.Y, x, c.Max.Y)
		}
		c.StrokeLine2(rule, x, c.Min.Y, x, c.Min.Y-tickLength)
		c.FillText(xText, vg.Point{X: x, Y: c.Min.Y - tickRoom + 1}, t.label)
	}
	for _, t := range yTicks {
		y := c.Y(share(t.value, v.YMin, v.YMax, f.y.log))
		if f.grid {
			c.StrokeLine2(grid, c.Min.X, y, c.Max.X, y)
		}
		c.StrokeLine2(rule, c.Min.X, y, c.Min.X-tickLength, y)
		c.FillText(yText, vg.Point{X: c.Min.X - tickRoom, Y: y}, t.label)
	}
	c.StrokeLines(rule, []vg.Point{{X: c.Min.X, Y: c.Max.Y}, c.Min, {X: c.Max.X, Y: c.Min.Y}})

	p.write(fitted(labelSize, f.x.label, c.Size().X), f.x.label, vg.Point{X: c.Center().X, Y: outer.Min.Y + labelSize/2})
	upright := fitted(labelSize, f.y.label, outer.Size().Y)
	upright.Rotation = math.Pi / 2
	p.write(upright, f.y.label, vg.Point{X: outer.Min.X + labelSize/3, Y: c.Center().Y})
}
