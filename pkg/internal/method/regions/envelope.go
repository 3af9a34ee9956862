package regions

import (
	"cmp"
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// inset is the share of the way to the polytope's centre that a point is moved, to be safely inside.
	inset = 1e-3
	// leastSlope is the share of a cap's largest coefficient below which a slope is cleared.
	leastSlope = 1e-6
	// capMargin is the share of its terms by which a cap stays clear of the vertices. A piece that holds throughout
	// gets only pieceMargin, without which its last bits could make the LP infeasible in exact arithmetic.
	capMargin, pieceMargin = 1e-6, 1e-11
)

// envelope finds caps on the blocks' costs over one polytope. Its LP writes a point as the mix of vertices at which
// a block costs most, and the multipliers are the slopes of the concave envelope. Only the cost differs between blocks.
type envelope struct {
	region polytope
	engine milp.Engine
	lp     milp.Model // loaded on first use
	// centre is the mean of the vertices, and reach their distance from it per coordinate.
	centre, reach []float64
	values        []float64
}

// coarse rounds a datum of the LP, which only suggests slopes, so that no engine labours over near ties.
func coarse(value float64) float64 {
	const steps = 1 << 16
	return math.Round(value*steps) / steps
}

func (e *envelope) close() {
	if e.lp != nil {
		e.lp.Close()
		e.lp = nil
	}
}

func (e *envelope) load() error {
	vertices := e.region.vertices
	dimension := len(vertices[0].x)
	e.centre, e.reach = make([]float64, dimension), make([]float64, dimension)
	p := &milp.Problem{Rows: make([]milp.Row, dimension+1)}
	p.Rows[dimension].Lower, p.Rows[dimension].Upper = 1, 1
	for range vertices {
		p.Rows[dimension].Append(p.AddColumn(0, 0, 1, false), 1)
	}
	for k := range dimension {
		least, greatest := math.Inf(1), math.Inf(-1)
		for _, v := range vertices {
			least, greatest = min(least, v.x[k]), max(greatest, v.x[k])
			e.centre[k] += v.x[k] / float64(len(vertices))
		}
		// Coordinates from 1 to 3 keep the LP well scaled, however thin the polytope is.
		e.reach[k] = max(greatest-least, numeric.Feasibility)
		for n, v := range vertices {
			p.Rows[k].Append(n, coarse(2+(v.x[k]-e.centre[k])/e.reach[k]))
		}
	}
	lp, err := e.engine.Load(p)
	if err == nil {
		e.lp = lp
	}
	return err
}

// pieces returns some of a block's pieces, starting with a given one, among which each vertex has an optimal one.
func (e *envelope) pieces(block int, first affine) []affine {
	pieces := []affine{first}
	for _, v := range e.region.vertices {
		own := v.pieces[block]
		if !slices.ContainsFunc(pieces, func(p affine) bool { return touches(p, own, v.x) }) {
			pieces = append(pieces, own)
		}
	}
	return pieces
}

// cap returns a function that is at least a block's optimal cost throughout the polytope, and about as low as can be at x.
// The piece is optimal at x, and size is the largest coefficient of the block's cost.
func (e *envelope) cap(ctx context.Context, block int, piece affine, x []float64, size float64) (affine, error) {
	var caps []affine
	for _, p := range e.pieces(block, piece) {
		lifted := e.lifted(block, p, true)
		if touches(piece, lifted, x) {
			return lifted, nil
		}
		caps = append(caps, lifted)
	}
	slopes, err := e.slopes(ctx, block, piece, x, size)
	if slopes != nil {
		caps = append(caps, e.lifted(block, slopes, false))
	}
	return slices.MinFunc(caps, func(a, b affine) int { return cmp.Compare(a.at(x), b.at(x)) }), method.IgnoreDoubt(err)
}

// slopes are about those of the concave envelope at x, or nil.
func (e *envelope) slopes(ctx context.Context, block int, piece affine, x []float64, size float64) (affine, error) {
	if e.lp == nil {
		if err := e.load(); err != nil {
			return nil, err
		}
	}
	// The cost is the excess over the piece, scaled to lie from -2 to -1.
	e.values = e.values[:0]
	for _, v := range e.region.vertices {
		e.values = append(e.values, v.pieces[block].at(v.x)-piece.at(v.x))
	}
	highest := max(slices.Max(e.values), slopeNoise)
	for n, excess := range e.values {
		e.values[n] = coarse(-1 - excess/highest)
	}
	e.lp.SetCost(e.values)
	for k := range x {
		target := 2 + (1-inset)*(x[k]-e.centre[k])/e.reach[k]
		e.lp.SetRowBounds(k, target, target)
	}
	solution, err := e.lp.SolveLP(ctx, milp.Limits{})
	if err != nil || solution.Status != milp.Optimal {
		return nil, err
	}
	slopes := slices.Clone(piece)
	for k := range x {
		slopes[k] -= highest * solution.RowDual[k] / e.reach[k]
		if math.Abs(slopes[k]) < leastSlope*size {
			slopes[k] = 0
		}
	}
	return slopes, nil
}

// lifted gives a function a constant with which it is a cap. Nothing else makes a cap valid. Only a piece that holds throughout
// may be as good as tight: any other cap could lie almost along a piece, where the noise of one vertex would cut off a long sliver.
func (e *envelope) lifted(block int, slopes affine, isPiece bool) affine {
	lift, size := math.Inf(-1), 1.0
	for _, v := range e.region.vertices {
		lift, size = max(lift, v.pieces[block].at(v.x)-slopes.at(v.x)), max(size, magnitude(slopes, v.x))
	}
	margin := capMargin
	if isPiece && lift <= clearExcess*size {
		margin = pieceMargin
	}
	slopes = slices.Clone(slopes)
	slopes[len(slopes)-1] += lift + margin*size
	return slopes
}
