package plots

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/plots/internal/plane"
)

type point = plane.Point

func xy(x, y float64) point { return point{X: x, Y: y} }

// Box is a rectangle in the units of the axes.
type Box struct{ XMin, XMax, YMin, YMax float64 }

// Figure is a drawing. Its methods change it and return it, so that they chain.
type Figure struct {
	title, alt    string
	x, y          axis
	width, height int // in pixels, without the legend
	bare          bool
	grid          bool

	extent   plane.Box // of all that is drawn
	window   *plane.Box
	marks    []mark
	legend   []entry
	captions []caption
	overlays []string // their names, in order of first use

	problem *plane.Problem // of a Plane
	panels  []*Figure      // of Beside
	err     error
}

// depth orders the marks: later ones cover earlier ones.
type depth int

const (
	backdrop depth = iota
	areas
	guides
	curves
	markers
	highlights
	labels
)

type mark struct {
	depth depth
	draw  func(*painter)
}

type caption struct {
	text string
	at   point
}

type entry struct {
	name  string
	style style
}

// New returns empty axes, to draw on with [Figure.Mark], [Figure.Line] and the like.
func New(title, xLabel, yLabel string) *Figure {
	return &Figure{title: title, x: axis{label: xLabel}, y: axis{label: yLabel}, width: 520, height: 360, extent: plane.Nowhere()}
}

// Beside puts figures side by side. They share a legend unless one look would have two names.
// Draw on them before, not after.
func Beside(figures ...*Figure) *Figure {
	row := New("", "", "")
	if len(figures) == 0 {
		return row.fail("Beside needs a figure")
	}
	row.height = 0
	for _, f := range figures {
		if f == nil {
			return row.fail("Beside was given a nil figure")
		}
		row.err, row.height = cmp.Or(row.err, f.err), max(row.height, f.height*9/10)
		row.panels = append(row.panels, f.parts()...)
		for _, e := range f.legend {
			row.merge(e)
		}
	}
	row.width = min(420*len(row.panels), 960)
	return row
}

// merge adds a panel's entry to a shared legend. A line and markers of one name and colour become one entry.
func (f *Figure) merge(e entry) {
	for k, known := range f.legend {
		if known.name == e.name && known.style.colour == e.style.colour && known.style.fill == e.style.fill && known.style.dash == e.style.dash {
			switch s := &f.legend[k].style; {
			case s.shape == noShape:
				s.shape, s.radius, s.hollow, s.ring = e.style.shape, e.style.radius, e.style.hollow, e.style.ring
			case s.shape != e.style.shape && e.style.shape != noShape:
				continue
			}
			f.legend[k].style.width = max(known.style.width, e.style.width)
			return
		}
	}
	f.name(e.name, e.style)
}

func (f *Figure) parts() []*Figure {
	if f.panels != nil {
		return f.panels
	}
	return []*Figure{f}
}

// Titled sets the title.
func (f *Figure) Titled(title string) *Figure {
	f.title = title
	return f
}

// Describe sets the alternative text. Without it, one is made of the title, the axes and the legend.
func (f *Figure) Describe(alt string) *Figure {
	f.alt = alt
	return f
}

// Sized sets the size without the legend, in pixels at 96 to the inch.
func (f *Figure) Sized(width, height int) *Figure {
	const least, most = 120, 4000
	if min(width, height) < least || max(width, height) > most {
		return f.fail("the size is %d by %d pixels; each must be from %d to %d", width, height, least, most)
	}
	f.width, f.height = width, height
	return f
}

// Within sets the range of the axes. To see more of a problem than [Plane] shows, use [PlaneIn].
func (f *Figure) Within(b Box) *Figure {
	if !(b.XMin < b.XMax && b.YMin < b.YMax && numeric.Finite(b.XMax-b.XMin) && numeric.Finite(b.YMax-b.YMin)) {
		return f.fail("the window %+v must be finite and not empty", b)
	}
	f.window = (*plane.Box)(&b)
	return f
}

// LogX makes the horizontal axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogX() *Figure {
	f.x.log = true
	return f
}

// LogY makes the vertical axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogY() *Figure {
	f.y.log = true
	return f
}

// Err returns the first fault in making the figure, or nil.
func (f *Figure) Err() error { return f.err }

func (f *Figure) fail(format string, args ...any) *Figure {
	f.err = cmp.Or(f.err, fmt.Errorf("plots: "+format, args...))
	return f
}

func (f *Figure) description() string {
	if f.alt != "" {
		return f.alt
	}
	parts := []string{f.title}
	for _, panel := range f.panels {
		parts = append(parts, strings.TrimSuffix(panel.description(), "."))
	}
	if f.x.label != "" && f.y.label != "" {
		parts = append(parts, "A plot of "+f.y.label+" against "+f.x.label)
	}
	if len(f.legend) > 0 && f.panels == nil {
		var names []string
		for _, e := range f.legend {
			names = append(names, e.name)
		}
		parts = append(parts, "It shows: "+strings.Join(names, "; "))
	}
	if f.problem != nil {
		for _, c := range f.captions {
			parts = append(parts, fmt.Sprintf("At (%s, %s): %s", brief(c.at.X), brief(c.at.Y), c.text))
		}
	}
	text := strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ". ")
	return cmp.Or(strings.Join(strings.Fields(text), " "), "A figure") + "."
}

// name adds an entry to the legend.
func (f *Figure) name(name string, s style) {
	if e := (entry{name, s}); name != "" && !slices.Contains(f.legend, e) {
		f.legend = append(f.legend, e)
	}
}

// add draws at a depth, and makes room for some points.
func (f *Figure) add(d depth, points []point, draw func(*painter)) {
	if f.panels != nil {
		f.fail("draw on the figures before they are put Beside each other")
	}
	f.extent = f.extent.With(points...)
	for _, p := range points {
		f.x.see(p.X)
		f.y.see(p.Y)
	}
	f.marks = append(f.marks, mark{d, draw})
}

// trace draws a line through points, markers on them, or both, as the style says.
func (f *Figure) trace(d depth, name string, s style, points ...point) {
	if len(points) > 0 {
		f.name(name, s)
		f.add(d, points, func(p *painter) { p.trace(s, points) })
	}
}

func (f *Figure) area(d depth, name string, s style, corners ...point) {
	if len(corners) > 0 {
		f.name(name, s)
		f.add(d, corners, func(p *painter) { p.area(s, corners) })
	}
}

func corners(b Box) []point {
	return []point{xy(b.XMin, b.YMin), xy(b.XMax, b.YMin), xy(b.XMax, b.YMax), xy(b.XMin, b.YMax)}
}
