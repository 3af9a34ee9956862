package plots

import (
	"slices"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/plots/internal/plane"
)

// Layer is a part of a [Plane].
type Layer int

// The layers.
const (
	// Region is the polygon of all rows and bounds. Where the leader's rows
	// cut it down, the follower's own polygon is drawn too.
	Region Layer = iota
	// IntegerPoints are the points of the region that meet integrality: lines, if only one variable is integer.
	IntegerPoints
	// ReactionSet is the follower's optimal replies. It is left out where the inducible region hides it.
	ReactionSet
	// InducibleRegion is the replies that the leader's rows allow. Its open ends are hollow.
	InducibleRegion
	// HighPoint is what the leader would choose if it set both variables.
	HighPoint
	// Optimum is the leader's best point of the inducible region, with the level line through it.
	// It is hollow if it is not attained, and is called the best point in view unless
	// the picture proves it optimal.
	Optimum
)

// mostDots is the number of integer points from which they merge into lines.
const mostDots = 2500

// Plane draws a problem with one leader variable and one follower variable. The geometry is
// exact, and uses no solver. Without layers it draws them all.
func Plane(p *model.Problem, layers ...Layer) *Figure { return drawPlane(p, nil, layers) }

// PlaneIn is [Plane] in a window of your choice.
func PlaneIn(p *model.Problem, window Box, layers ...Layer) *Figure {
	return drawPlane(p, &window, layers)
}

func drawPlane(p *model.Problem, window *Box, layers []Layer) *Figure {
	g, err := plane.New(p)
	if err != nil {
		return New("", "", "").fail("%w", err)
	}
	wish := map[int]string{-1: "wants it low", 0: "does not care", 1: "wants it high"}[g.Wish]
	f := New(p.Name, p.Vars[g.X].Name+" (leader)", p.Vars[g.Y].Name+" (follower, who "+wish+")").Sized(500, 380)
	f.problem, f.x.whole, f.y.whole = g, g.IntegerX, g.IntegerY
	if window == nil {
		window = new(Box(g.Window()))
	}
	if f.Within(*window).err != nil {
		return f
	}
	wanted := func(l Layer) bool { return len(layers) == 0 || slices.Contains(layers, l) }
	var sets [3]plane.Set
	for k, find := range []func(plane.Box) (plane.Set, error){g.Feasible, g.Reaction, g.Inducible} {
		if sets[k], err = find(*f.window); err != nil {
			return f.fail("%w", err)
		}
	}
	feasible, reaction, inducible := sets[0], sets[1], sets[2]
	if wanted(Region) {
		f.drawRegion()
	}
	if wanted(IntegerPoints) && (g.IntegerX || g.IntegerY) {
		f.drawSet(areas, "integer-feasible points", style{colour: grey, width: 0.9, radius: 2}, feasible, false)
	}
	hidden := wanted(InducibleRegion) && slices.Equal(reaction.Pieces(), inducible.Pieces()) && slices.Equal(reaction.Area(), inducible.Area())
	if wanted(ReactionSet) && !hidden {
		f.drawSet(guides, "reaction set", style{colour: orange, width: 5, radius: 5.6}, reaction, true)
	}
	if wanted(InducibleRegion) {
		f.drawSet(curves, "inducible region", style{colour: blue, width: 2.4, radius: 3.6}, inducible, true)
	}
	if wanted(HighPoint) {
		f.drawHighPoint(p, feasible)
	}
	if wanted(Optimum) {
		f.drawOptimum(p, inducible)
	}
	return f
}

func (f *Figure) drawRegion() {
	// The polygons reach past the window, so that no edge is drawn where they are only cropped.
	w := *f.window
	dx, dy := w.XMax-w.XMin, w.YMax-w.YMin
	beyond := plane.Box{XMin: w.XMin - dx, XMax: w.XMax + dx, YMin: w.YMin - dy, YMax: w.YMax + dy}
	region, own := f.problem.Region(beyond), f.problem.FollowerRegion(beyond)
	if !slices.Equal(region, own) {
		f.area(backdrop, "follower's rows alone", style{colour: grey, width: 0.8, dash: dashed, fill: translucent(grey, 0.08)}, own...)
	}
	f.area(backdrop, "constraint region", style{colour: pale(blue, 0.6), width: 1, fill: translucent(sky, 0.18)}, region...)
}

func (f *Figure) drawSet(d depth, name string, s style, set plane.Set, withEnds bool) {
	f.area(d, name, style{colour: s.colour, width: 1.2, fill: translucent(s.colour, 0.3)}, set.Area()...)
	pieces := set.Pieces()
	if set.Lattice {
		pieces = dots(pieces)
	}
	if f.problem.IntegerX || f.problem.IntegerY {
		thinning := vg.Length(min(1, max(0.3, 30/f.mostIntegerValues())))
		s.radius, s.width = s.radius*thinning, s.width*thinning
	}
	end := style{colour: s.colour, shape: circle, radius: s.radius}
	var closed, open, single []point
	for _, piece := range pieces {
		if piece.From == piece.To {
			single = append(single, piece.From)
			continue
		}
		f.trace(d, name, style{colour: s.colour, width: s.width}, piece.From, piece.To)
		for k, kind := range []plane.End{piece.FromEnd, piece.ToEnd} {
			switch at := []point{piece.From, piece.To}[k]; {
			case kind == plane.Open:
				open = append(open, at)
			case kind == plane.Closed && withEnds:
				closed = append(closed, at)
			}
		}
	}
	if len(single) < len(pieces) {
		name = ""
	}
	if withEnds {
		d += markers - curves
	}
	f.trace(d, name, end, slices.Concat(single, closed)...)
	end.hollow = true
	f.trace(d, "open end", end, open...)
}

func (f *Figure) mostIntegerValues() float64 {
	most := 1.0
	if f.problem.IntegerX {
		most = f.window.XMax - f.window.XMin
	}
	if f.problem.IntegerY {
		most = max(most, f.window.YMax-f.window.YMin)
	}
	return most
}

// dots splits vertical pieces into their integer points, unless those are too many to tell apart.
func dots(pieces []plane.Piece) []plane.Piece {
	var all []plane.Piece
	for _, piece := range pieces {
		for y := piece.From.Y; y <= piece.To.Y; y++ {
			if len(all) == mostDots {
				return pieces
			}
			all = append(all, plane.Piece{From: xy(piece.From.X, y), To: xy(piece.From.X, y)})
		}
	}
	return all
}

func (f *Figure) drawHighPoint(p *model.Problem, feasible plane.Set) {
	if best, found := feasible.Best(); found && best.Global {
		s := style{colour: ink, shape: diamond, radius: 6, ring: true}
		f.trace(highlights, "high point", s, best.Point)
		f.labelValue(p, best.Point)
	}
}

func (f *Figure) drawOptimum(p *model.Problem, inducible plane.Set) {
	best, found := inducible.Best()
	if !found {
		return
	}
	name := "optimum"
	switch {
	case !best.Global:
		name = "best in view"
	case !best.Attained && p.Leader.Sense == model.Maximize:
		name = "supremum"
	case !best.Attained:
		name = "infimum"
	}
	f.labelValue(p, best.Point)
	if !best.Attained {
		name += ", not attained"
	}
	f.trace(highlights, name, style{colour: vermillion, shape: star, radius: 6, hollow: !best.Attained}, best.Point)
	if a, b := f.problem.Coefficients(p.Leader.Terms); a != 0 || b != 0 {
		s := style{colour: vermillion, width: 1, dash: dotted}
		f.name("leader's level line", s)
		f.add(guides, nil, func(p *painter) { p.boundary(s, a, b, a*best.X+b*best.Y, false) })
	}
}

// labelValue writes the leader's objective beside a point.
func (f *Figure) labelValue(p *model.Problem, at point) {
	values := make([]float64, 2)
	values[f.problem.X], values[f.problem.Y] = at.X, at.Y
	f.Label("F = "+brief(p.Leader.Value(values)), values)
}
