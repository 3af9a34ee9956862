package plane

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// spec is "max gain·(x, y)" with a follower who maximises wish·y. A row {a, b, c} is a x + b y <= c.
type spec struct {
	x, y             model.Domain
	gain             [2]float64
	wish             float64
	follower, leader [][3]float64
}

func (s spec) problem(t *testing.T) *model.Problem {
	t.Helper()
	b := model.New("test")
	y := b.Follower.Vector("y", 1, s.y)[0] // first, so that nothing may assume the leader's variable is
	x := b.Leader.Vector("x", 1, s.x)[0]
	b.Leader.Maximize(model.Dot(s.gain[:], []model.Var{x, y}))
	b.Follower.Maximize(y.Times(s.wish))
	for _, r := range s.follower {
		b.Follower.Add("", model.Dot(r[:2], []model.Var{x, y}).AtMost(r[2]))
	}
	for _, r := range s.leader {
		b.Leader.Add("", model.Dot(r[:2], []model.Var{x, y}).AtMost(r[2]))
	}
	p, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (s spec) geometry(t *testing.T) *Problem {
	t.Helper()
	g, err := New(s.problem(t))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func find(t *testing.T, set func(Box) (Set, error), window Box) Set {
	t.Helper()
	s, err := set(window)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mooreBard(integerX, integerY bool) spec {
	return spec{x: model.Domain{Integer: integerX, Upper: model.Inf}, y: model.Domain{Integer: integerY, Upper: model.Inf},
		gain: [2]float64{1, 10}, wish: -1, follower: [][3]float64{{-25, 20, 30}, {1, 2, 10}, {2, -1, 15}, {-2, -10, -15}}}
}

func TestMooreAndBardsOptima(t *testing.T) {
	for _, c := range []struct {
		integerX, integerY bool
		want               Best
	}{
		{true, true, Best{Point{2, 2}, true, true}},
		{false, false, Best{Point{8, 1}, true, true}},
		{true, false, Best{Point{8, 1}, true, true}},
		{false, true, Best{Point{2.5, 2}, false, true}},
	} {
		g := mooreBard(c.integerX, c.integerY).geometry(t)
		if got, _ := find(t, g.Inducible, g.Window()).Best(); got != c.want {
			t.Errorf("integer x %v, y %v: optimum %+v, want %+v", c.integerX, c.integerY, got, c.want)
		}
		if got, _ := find(t, g.Feasible, g.Window()).Best(); got != (Best{Point{2, 4}, true, true}) {
			t.Errorf("integer x %v, y %v: high point %+v", c.integerX, c.integerY, got)
		}
	}
}

func TestOpenEnds(t *testing.T) {
	g := mooreBard(false, true).geometry(t)
	// y = 0 is feasible at x = 7.5 alone, which punches a hole in the line y = 1.
	want := []Piece{
		{Point{7.5, 0}, Point{7.5, 0}, Closed, Closed},
		{Point{2.5, 1}, Point{7.5, 1}, Closed, Open},
		{Point{7.5, 1}, Point{8, 1}, Open, Closed},
		{Point{0.4, 2}, Point{2.5, 2}, Closed, Open},
	}
	if got := find(t, g.Inducible, g.Window()).Pieces(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFractionsAreReadAsMeant(t *testing.T) {
	for _, row := range [][3]float64{{-0.1, 0.1, 0.2}, {-1.0 / 3, 1.0 / 3, 2.0 / 3}, {-0.7, 0.7, 1.4}} {
		g := spec{x: model.Integers(1, 1), y: model.Integers(0, 9), wish: 1, follower: [][3]float64{row}}.geometry(t)
		if got, _ := find(t, g.Inducible, g.Window()).Best(); got.Point != (Point{1, 3}) {
			t.Errorf("row %v: the reply is %v, want (1, 3)", row, got.Point)
		}
	}
}

func TestTheWindowDoesNotChangeReplies(t *testing.T) {
	g := spec{x: model.Reals(0, 4), y: model.Integers(0, 10), wish: 1}.geometry(t)
	if got := find(t, g.Reaction, Box{0, 4, 0, 5}).Pieces(); got != nil {
		t.Errorf("the follower plays 10, yet the window up to 5 holds %v", got)
	}
	g = mooreBard(true, true).geometry(t)
	if best, _ := find(t, g.Inducible, Box{3, 9, 0, 5}).Best(); best.Point != (Point{8, 1}) || best.Global {
		t.Errorf("a window without the optimum gives %+v", best)
	}
}

func TestUnbounded(t *testing.T) {
	positive := model.Reals(0, model.Inf)
	g := spec{x: positive, y: positive, gain: [2]float64{1, 0}, wish: 1, follower: [][3]float64{{-1, 1, 2}}}.geometry(t)
	set := find(t, g.Inducible, g.Window())
	if best, _ := set.Best(); best.Global || set.Pieces()[0].ToEnd != Cropped {
		t.Errorf("an unbounded leader gives %+v on %v", best, set.Pieces())
	}
	free := model.Integers(-model.Inf, model.Inf)
	g = spec{x: free, y: free, wish: 1, follower: [][3]float64{{1, -1, 0}}}.geometry(t)
	if _, found := find(t, g.Reaction, g.Window()).Best(); found {
		t.Error("an unbounded follower has a reply")
	}
}

func TestRefusals(t *testing.T) {
	g := spec{x: model.Integers(0, 1e9), y: model.Binaries()}.geometry(t)
	if _, err := g.Inducible(g.Window()); err == nil || !strings.Contains(err.Error(), "smaller window") {
		t.Errorf("a billion columns give %v", err)
	}
	p := mooreBard(true, true).problem(t)
	p.Vars = append(p.Vars, model.Variable{Name: "z"})
	if _, err := New(p); err == nil || !strings.Contains(err.Error(), "has 2 and 1") {
		t.Errorf("three variables give %v", err)
	}
}

func randomSpec(seed uint64) spec {
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func(low, high int) float64 { return float64(low + random.IntN(high-low+1)) }
	rows := func(n int) (rows [][3]float64) {
		for range n {
			// Powers of two keep the brute force exact in floating point.
			sizes := []float64{-4, -2, -1, 0, 1, 2, 4}
			rows = append(rows, [3]float64{sizes[random.IntN(7)], sizes[random.IntN(7)], draw(-3, 12)})
		}
		return rows
	}
	return spec{
		x: model.Domain{Integer: seed%2 == 0, Lower: draw(-3, 0), Upper: draw(1, 4)}, y: model.Domain{Integer: seed%4 < 2, Lower: draw(-3, 0), Upper: draw(1, 4)},
		gain: [2]float64{draw(-5, 5), draw(-5, 5)}, wish: draw(-1, 1), follower: rows(3), leader: rows(random.IntN(3)),
	}
}

func meets(rows [][3]float64, x, y float64) bool {
	return !slices.ContainsFunc(rows, func(r [3]float64) bool { return r[0]*x+r[1]*y > r[2] })
}

func inDomain(d model.Domain, v float64) bool {
	return d.Lower <= v && v <= d.Upper && (!d.Integer || v == math.Round(v))
}

// induced tests a point by the definition. On a grid of quarters, the follower's range ends on sixteenths.
func (s spec) induced(x, y float64) bool {
	feasible := func(y float64) bool { return inDomain(s.y, y) && meets(s.follower, x, y) }
	for other := s.y.Lower; other <= s.y.Upper; other += 1.0 / 16 {
		if s.wish*other > s.wish*y && feasible(other) {
			return false
		}
	}
	return inDomain(s.x, x) && feasible(y) && meets(s.leader, x, y)
}

func (s Set) holds(p Point) bool {
	const noise = 1e-9
	turn := func(a, b Point) float64 { return (b.X-a.X)*(p.Y-a.Y) - (b.Y-a.Y)*(p.X-a.X) }
	if corners := s.Area(); corners != nil {
		inside := Nowhere().With(corners...).Holds(p)
		for k, corner := range corners {
			inside = inside && turn(corner, corners[(k+1)%len(corners)]) > -noise
		}
		return inside
	}
	return slices.ContainsFunc(s.Pieces(), func(c Piece) bool {
		missing := p == c.From && c.FromEnd == Open || p == c.To && c.ToEnd == Open || s.Lattice && p.Y != math.Round(p.Y)
		return !missing && Nowhere().With(c.From, c.To).Holds(p) && math.Abs(turn(c.From, c.To)) < noise
	})
}

func TestInducibleRegionMeetsItsDefinition(t *testing.T) {
	members := 0
	for seed := range uint64(120) {
		s := randomSpec(seed)
		set := find(t, s.geometry(t).Inducible, Box{-4, 5, -4, 5})
		for k := range 29 * 29 {
			p := Point{float64(k/29)/4 - 3, float64(k%29)/4 - 3}
			want := s.induced(p.X, p.Y)
			if want {
				members++
			}
			if set.holds(p) != want {
				t.Fatalf("seed %d, %+v: %v in the region is %v, want %v", seed, s, p, !want, want)
			}
		}
	}
	if members < 1000 {
		t.Errorf("only %d points were in a region", members)
	}
}

func TestOptimumAgreesWithEnumeration(t *testing.T) {
	compared := 0
	for seed := range uint64(400) {
		s := randomSpec(seed)
		r, err := solve.With(t.Context(), enumerate.Algorithm{}, s.problem(t), solve.Options{})
		if unsupported := new(solve.UnsupportedError); errors.As(err, &unsupported) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		compared++
		g := s.geometry(t)
		best, found := find(t, g.Inducible, g.Window()).Best()
		value := s.gain[0]*best.X + s.gain[1]*best.Y
		if found != (r.Status == solve.Optimal) || found && (math.Abs(value-r.Objective) > 1e-6 || !best.Attained || !best.Global) {
			t.Errorf("seed %d: found %v, %+v worth %v; enumeration says %v, %v", seed, found, best, value, r.Status, r.Objective)
		}
	}
	if compared < 200 {
		t.Errorf("only %d problems were compared", compared)
	}
}
