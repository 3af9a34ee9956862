package plane

import (
	"fmt"
	"math"
	"slices"
)

// mostLines limits the whole values of a variable that are visited.
const mostLines = 5000

// End says how a piece ends.
type End int

// The kinds of end.
const (
	// Closed ends belong to the set, and Open ones do not.
	Closed End = iota
	Open
	// Cropped ends belong to the set, which goes on outside the window.
	Cropped
)

// Piece is a segment, or a point if its ends coincide.
type Piece struct {
	From, To       Point
	FromEnd, ToEnd End
}

// Set is the part of a set of points that lies in a window.
type Set struct {
	// Lattice says that only the integer points of the pieces belong to the set. The pieces are then vertical.
	Lattice bool

	spans   []span
	area    []vector
	problem *Problem
	window  Box
}

// Pieces returns the set, unless it is an area.
func (s Set) Pieces() []Piece {
	var pieces []Piece
	for _, part := range s.spans {
		pieces = append(pieces, Piece{part.at(part.from).point(), part.at(part.to).point(), part.fromEnd, part.toEnd})
	}
	return pieces
}

// Area returns the corners of a set that is a polygon.
func (s Set) Area() []Point { return points(s.area) }

// Feasible returns the points that meet all rows, bounds and integrality.
func (g *Problem) Feasible(window Box) (Set, error) { return g.replies(0, g.all, window) }

// Reaction returns the follower's optimal replies to each x within its bounds.
func (g *Problem) Reaction(window Box) (Set, error) { return g.replies(g.Wish, g.follower, window) }

// Inducible returns the part of the reaction set that the leader's rows allow.
func (g *Problem) Inducible(window Box) (Set, error) { return g.replies(g.Wish, g.all, window) }

// replies finds the replies of a follower with the given wish that lie within some half-planes.
// The follower sees neither those nor the window.
func (g *Problem) replies(wish int, allowed []halfPlane, window Box) (set Set, err error) {
	set = Set{Lattice: g.IntegerX && g.IntegerY, problem: g, window: window}
	var spans []span
	switch {
	case g.IntegerX:
		spans, err = overIntegers(window.XMin, window.XMax, func(x number) []span { return g.repliesAt(x, wish) })
	case g.IntegerY:
		spans, err = overIntegers(window.YMin, window.YMax, func(y number) []span { return g.answeredBy(y, wish) })
	case wish == 0:
		set.area = polygon(window, allowed)
	default:
		spans = g.blockingEdges(wish)
	}
	frame := window.sides()
	for _, s := range spans {
		if s = s.within(allowed, Closed).within(frame, Cropped); set.Lattice {
			s = s.integral()
		}
		if !s.empty() {
			set.spans = append(set.spans, s)
		}
	}
	return set, err
}

func overIntegers(low, high float64, spansAt func(number) []span) ([]span, error) {
	if high-low > mostLines {
		return nil, fmt.Errorf("an integer variable takes more than %d values between %g and %g; choose a smaller window", mostLines, low, high)
	}
	var spans []span
	for k := range int64(math.Floor(high) - math.Ceil(low) + 1) {
		spans = append(spans, spansAt(add(exact(math.Ceil(low)), whole(k)))...)
	}
	return spans, nil
}

// repliesAt returns the end of the follower's range that it prefers. It has none if that end is infinite.
func (g *Problem) repliesAt(x number, wish int) []span {
	s := span{line: column(x)}.within(g.follower, Closed)
	if g.IntegerY {
		s = s.integral()
	}
	switch {
	case wish == 0:
		return []span{s}
	case wish > 0 && s.to != nil:
		return []span{s.after(s.to, Closed)}
	case wish < 0 && s.from != nil:
		return []span{s.before(s.from, Closed)}
	}
	return nil
}

// answeredBy returns the x to which an integer y is a best reply. The follower's range is
// an interval, so these are the x where y is feasible and the next better integer is not.
func (g *Problem) answeredBy(y number, wish int) []span {
	s := span{line: level(y)}.within(g.follower, Closed)
	if wish == 0 {
		return []span{s}
	}
	return s.without(span{line: level(add(y, whole(int64(wish))))}.within(g.follower, Closed))
}

// blockingEdges returns the edges of the follower's region that stop a continuous y from improving.
func (g *Problem) blockingEdges(wish int) []span {
	var edges []span
	for _, h := range g.follower {
		if h.normal.y.Sign() == wish {
			edges = append(edges, span{line: h.boundary()}.within(g.follower, Closed))
		}
	}
	return edges
}

// Best is the leader's best point of a set, or the limit of ever better points.
type Best struct {
	Point
	// Attained is false at an open end.
	Attained bool
	// Global says that no point of the constraint region outside the window is better.
	Global bool
}

// Best fails if the set is empty.
func (s Set) Best() (best Best, found bool) {
	var least number
	consider := func(v vector, attained bool) {
		cost := s.problem.cost.dot(v)
		if least == nil || cost.Cmp(least) < 0 || cost.Cmp(least) == 0 && attained && !best.Attained {
			least, best = cost, Best{Point: v.point(), Attained: attained}
		}
	}
	for _, corner := range s.area {
		consider(corner, true)
	}
	for _, part := range s.spans {
		consider(part.at(part.from), part.fromEnd != Open)
		consider(part.at(part.to), part.toEnd != Open)
		consider(part.at(quo(add(part.from, part.to), whole(2))), !s.Lattice) // level with two open ends
	}
	if least == nil {
		return Best{}, false
	}
	rivals := polygon(everywhere(), append(slices.Clone(s.problem.all), halfPlane{s.problem.cost, least}))
	better := slices.ContainsFunc(rivals, func(v vector) bool { return s.problem.cost.dot(v).Cmp(least) < 0 })
	outside := slices.ContainsFunc(rivals, func(v vector) bool { return !s.window.Holds(v.point()) })
	best.Global = !outside || !better && best.Attained
	return best, true
}
