package plane

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
)

// Point is a place in the plane.
type Point struct{ X, Y float64 }

// Box is a rectangle.
type Box struct{ XMin, XMax, YMin, YMax float64 }

// Nowhere is the box that holds no point.
func Nowhere() Box { return Box{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)} }

// With returns the least box that also holds the finite coordinates of some points.
func (b Box) With(points ...Point) Box {
	for _, p := range points {
		if numeric.Finite(p.X) {
			b.XMin, b.XMax = min(b.XMin, p.X), max(b.XMax, p.X)
		}
		if numeric.Finite(p.Y) {
			b.YMin, b.YMax = min(b.YMin, p.Y), max(b.YMax, p.Y)
		}
	}
	return b
}

// Holds reports whether a point lies in the box or on its edge.
func (b Box) Holds(p Point) bool {
	return b.XMin <= p.X && p.X <= b.XMax && b.YMin <= p.Y && p.Y <= b.YMax
}

func (b Box) sides() []halfPlane {
	return append(between(b.XMin, 1, 0, b.XMax), between(b.YMin, 0, 1, b.YMax)...)
}

// far stands for infinity: it is beyond the corners that data of a valid size can make.
const far = 1e100

func everywhere() Box { return Box{-far, far, -far, far} }

// Problem is a bilevel problem in the plane.
type Problem struct {
	// X is the leader's variable and Y the follower's.
	X, Y               model.Var
	IntegerX, IntegerY bool
	// Wish is 1 if the follower wants y high, -1 if it wants y low, and 0 if it does not care.
	Wish int

	follower []halfPlane // its rows, and the bounds of both variables
	all      []halfPlane // the leader's rows too
	cost     vector      // the leader minimises it
}

// New needs a valid problem with one variable at each level.
func New(p *model.Problem) (*Problem, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if !p.Linear() {
		return nil, fmt.Errorf("a plane needs a problem without products and duals, but %s", p.Nonlinearity())
	}
	if s := p.Structure(); s.Leader.Total() != 1 || s.Follower.Total() != 1 {
		return nil, fmt.Errorf("a plane needs one leader variable and one follower variable, but problem %q has %d and %d",
			p.Name, s.Leader.Total(), s.Follower.Total())
	}
	g := &Problem{X: 0, Y: 1}
	if p.Vars[0].Level != model.Leader {
		g.X, g.Y = 1, 0
	}
	x, y := p.Vars[g.X], p.Vars[g.Y]
	g.IntegerX, g.IntegerY = x.Integer, y.Integer
	g.follower = Box{x.Lower, x.Upper, y.Lower, y.Upper}.sides()
	var leader []halfPlane
	for _, r := range p.Rows {
		a, b := g.Coefficients(r.Terms)
		if r.Level == model.Leader {
			leader = append(leader, between(r.Lower, a, b, r.Upper)...)
		} else {
			g.follower = append(g.follower, between(r.Lower, a, b, r.Upper)...)
		}
	}
	g.all = slices.Concat(g.follower, leader)
	a, b := g.Coefficients(p.Leader.Terms)
	g.cost = between(math.Inf(-1), a*p.Leader.Sense.Sign(), b*p.Leader.Sense.Sign(), 0)[0].normal
	follower := p.Objective(y.Level)
	_, b = g.Coefficients(follower.Terms)
	g.Wish = -exact(b * follower.Sense.Sign()).Sign()
	return g, nil
}

// Coefficients returns those of x and y.
func (g *Problem) Coefficients(terms []model.Term) (a, b float64) {
	for _, t := range terms {
		switch t.Var {
		case g.X:
			a += t.Coef
		case g.Y:
			b += t.Coef
		}
	}
	return a, b
}

// Region returns the corners of the constraint region within a window.
func (g *Problem) Region(window Box) []Point { return points(polygon(window, g.all)) }

// FollowerRegion is Region without the leader's rows.
func (g *Problem) FollowerRegion(window Box) []Point { return points(polygon(window, g.follower)) }

// Window returns a box that shows every corner of the constraint region, with room where that is unbounded.
func (g *Problem) Window() Box {
	corners := g.Region(everywhere())
	seen := Nowhere().With(landmarks(corners)...)
	// The follower's own region explains the reaction set, unless it would dwarf the rest.
	wider := seen.With(landmarks(g.FollowerRegion(everywhere()))...)
	fits := func(all, part float64) bool { return all <= 8*part || part <= 0 }
	if fits(wider.XMax-wider.XMin, seen.XMax-seen.XMin) && fits(wider.YMax-wider.YMin, seen.YMax-seen.YMin) {
		seen = wider
	}
	if seen == Nowhere() {
		seen = seen.With(g.nearestToOrigin()...)
	}
	reach := Nowhere().With(corners...)
	seen.XMin, seen.XMax = frame(seen.XMin, seen.XMax, reach.XMin, reach.XMax)
	seen.YMin, seen.YMax = frame(seen.YMin, seen.YMax, reach.YMin, reach.YMax)
	return seen
}

func landmarks(corners []Point) []Point {
	return slices.DeleteFunc(slices.Clone(corners), func(p Point) bool { return max(math.Abs(p.X), math.Abs(p.Y)) >= far })
}

// nearestToOrigin gives a point of each boundary line, for a region without corners.
func (g *Problem) nearestToOrigin() []Point {
	feet := []Point{{}}
	for _, h := range g.all {
		if length := h.normal.dot(h.normal); length.Sign() > 0 {
			feet = append(feet, line{vector{whole(0), whole(0)}, h.normal}.at(quo(h.limit, length)).point())
		}
	}
	return feet
}

// frame widens the range of one axis: far where the region reaches on, to zero if that is near, and then by a margin.
func frame(low, high, lowReach, highReach float64) (float64, float64) {
	onward := max((high-low)/2, 4)
	if lowReach < low {
		low -= onward
	}
	if highReach > high {
		high += onward
	}
	if low > 0 && low <= (high-low)/2 {
		low = 0
	}
	margin := 0.06 * (high - low)
	if margin == 0 {
		margin = max(1, 0.06*math.Abs(low))
	}
	return low - margin, high + margin
}
