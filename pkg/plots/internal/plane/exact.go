package plane

import (
	"math/big"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

type number = *big.Rat

// exact takes a float for the shortest decimal that it stands for, so that 0.1 is a tenth.
func exact(v float64) number {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return r
}

func whole(n int64) number   { return big.NewRat(n, 1) }
func add(a, b number) number { return new(big.Rat).Add(a, b) }
func sub(a, b number) number { return new(big.Rat).Sub(a, b) }
func mul(a, b number) number { return new(big.Rat).Mul(a, b) }
func quo(a, b number) number { return new(big.Rat).Quo(a, b) }
func neg(a number) number    { return new(big.Rat).Neg(a) }
func ceil(a number) number   { return neg(floor(neg(a))) }

func floor(a number) number { return new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom())) }

func rounded(a number) float64 {
	v, _ := a.Float64()
	return v
}

type vector struct{ x, y number }

func (v vector) dot(w vector) number { return add(mul(v.x, w.x), mul(v.y, w.y)) }
func (v vector) point() Point        { return Point{rounded(v.x), rounded(v.y)} }
func (v vector) equal(w vector) bool { return v.x.Cmp(w.x) == 0 && v.y.Cmp(w.y) == 0 }

// halfPlane is normal · (x, y) <= limit.
type halfPlane struct {
	normal vector
	limit  number
}

// between states lower <= a x + b y <= upper. Like the solver, it reads 0.333... as a third.
func between(lower, a, b, upper float64) []halfPlane {
	var sides []halfPlane
	for _, side := range [][]float64{{a, b, upper}, {-a, -b, -lower}} {
		if !numeric.Finite(side[2]) {
			continue
		}
		if _, ok := numeric.IntegerScale(side); ok {
			numeric.Normalize(side)
		}
		sides = append(sides, halfPlane{vector{exact(side[0]), exact(side[1])}, exact(side[2])})
	}
	return sides
}

// line is the points origin + t * direction.
type line struct{ origin, direction vector }

func column(x number) line { return line{vector{x, whole(0)}, vector{whole(0), whole(1)}} }
func level(y number) line  { return line{vector{whole(0), y}, vector{whole(1), whole(0)}} }

// boundary needs a normal with a y part.
func (h halfPlane) boundary() line {
	return line{vector{whole(0), quo(h.limit, h.normal.y)}, vector{whole(1), neg(quo(h.normal.x, h.normal.y))}}
}

func (l line) at(t number) vector {
	return vector{add(l.origin.x, mul(t, l.direction.x)), add(l.origin.y, mul(t, l.direction.y))}
}

// span is the part of a line between two values of t, of which nil is infinite.
type span struct {
	line
	from, to       number
	fromEnd, toEnd End
	void           bool
}

func (s span) empty() bool {
	if s.void || s.from == nil || s.to == nil {
		return s.void
	}
	order := s.from.Cmp(s.to)
	return order > 0 || order == 0 && (s.fromEnd == Open || s.toEnd == Open)
}

func (s span) after(t number, end End) span {
	if s.from == nil || t.Cmp(s.from) > 0 || t.Cmp(s.from) == 0 && end == Open {
		s.from, s.fromEnd = t, end
	}
	return s
}

func (s span) before(t number, end End) span {
	if s.to == nil || t.Cmp(s.to) < 0 || t.Cmp(s.to) == 0 && end == Open {
		s.to, s.toEnd = t, end
	}
	return s
}

// within cuts the span down to some half-planes. The ends that this makes are of the given kind.
func (s span) within(sides []halfPlane, end End) span {
	for _, h := range sides {
		slope, room := h.normal.dot(s.direction), sub(h.limit, h.normal.dot(s.origin))
		switch slope.Sign() {
		case 1:
			s = s.before(quo(room, slope), end)
		case -1:
			s = s.after(quo(room, slope), end)
		default:
			s.void = s.void || room.Sign() < 0
		}
	}
	return s
}

// without removes the values of t of a closed span.
func (s span) without(other span) []span {
	if other.empty() {
		return []span{s}
	}
	var rest []span
	if other.from != nil {
		rest = append(rest, s.before(other.from, Open))
	}
	if other.to != nil {
		rest = append(rest, s.after(other.to, Open))
	}
	return rest
}

// integral moves closed ends inwards to whole values of t.
func (s span) integral() span {
	if s.from != nil {
		s.from = ceil(s.from)
	}
	if s.to != nil {
		s.to = floor(s.to)
	}
	return s
}

// polygon lists the corners of the part of a box that lies within some half-planes.
func polygon(box Box, sides []halfPlane) []vector {
	left, right, bottom, top := exact(box.XMin), exact(box.XMax), exact(box.YMin), exact(box.YMax)
	corners := []vector{{left, bottom}, {right, bottom}, {right, top}, {left, top}}
	for _, h := range sides {
		var kept []vector
		for k, from := range corners {
			to := corners[(k+1)%len(corners)]
			roomFrom, roomTo := sub(h.limit, h.normal.dot(from)), sub(h.limit, h.normal.dot(to))
			if roomFrom.Sign() >= 0 {
				kept = append(kept, from)
			}
			if roomFrom.Sign()*roomTo.Sign() < 0 {
				edge := line{from, vector{sub(to.x, from.x), sub(to.y, from.y)}}
				kept = append(kept, edge.at(quo(roomFrom, sub(roomFrom, roomTo))))
			}
		}
		corners = slices.CompactFunc(kept, vector.equal)
	}
	return corners
}

func points(vectors []vector) []Point {
	var all []Point
	for _, v := range vectors {
		all = append(all, v.point())
	}
	return all
}
