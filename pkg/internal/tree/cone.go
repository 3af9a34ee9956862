package tree

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// maxDynamism is the widest ratio of coefficients that a cut may have.
	maxDynamism = 1e6
	// cutSafety is the share of its depth that a cut gives back against rounding.
	cutSafety   = 1e-7
	minEfficacy = 1e-4
	// maxReach is the size of a tight row's bound, in its smallest coefficient, up to which cutSafety covers the vertex's rounding.
	maxReach = 1e7
)

// Ray is a nonbasic variable that can move. Its distance is Sign * (value - Rest), which is never negative.
type Ray struct {
	Index      int
	Sign, Rest float64
	// Integer says that the distance is an integer at every feasible point.
	Integer bool
}

// Cone is the corner of the LP at its solution. Cuts are derived in its rays' distances.
type Cone struct {
	Rays []Ray

	worker  *Worker
	free    []int // nonbasic variables without a bound, which no cut can use
	blurred bool  // a tight row places the vertex too inexactly for any cut
	tableau []float64
	coefs   []float64
}

// Cone describes the node's LP solution. It is valid until the LP changes or Cone is called again.
func (w *Worker) Cone() *Cone {
	c := &w.scratch.cone
	c.worker, c.Rays, c.free, c.blurred = w, c.Rays[:0], c.free[:0], w.strayed
	for v, status := range w.Basis() {
		if status == milp.Basic {
			continue
		}
		c.blurred = c.blurred || v >= w.n && v < len(w.lpLower) && w.farRow(v, status)
		var lower, upper float64
		if v < len(w.lpLower) {
			lower, upper = w.lpLower[v], w.lpUpper[v]
			if lower == upper {
				continue
			}
		} else {
			cut := w.cuts[v-len(w.lpLower)]
			lower, upper = cut.Lower, cut.Upper
		}
		ray := Ray{Index: v, Sign: 1, Rest: lower}
		if status == milp.AtUpper {
			ray.Sign, ray.Rest = -1, upper
		}
		switch {
		case status == milp.AtZero || !numeric.Finite(ray.Rest):
			c.free = append(c.free, v)
		case v >= w.n || w.Lower[v] != ray.Rest || w.Upper[v] != ray.Rest:
			ray.Integer = w.IntegerValued(v) && ray.Rest == math.Round(ray.Rest)
			c.Rays = append(c.Rays, ray)
		}
	}
	return c
}

// farRow reports whether a tight row, typically a big-M one, rests beyond maxReach.
func (w *Worker) farRow(v int, status milp.BasisStatus) bool {
	rest := math.Abs(w.lpLower[v])
	if status == milp.AtUpper {
		rest = math.Abs(w.lpUpper[v])
	}
	if rest < maxReach/10 || !numeric.Finite(rest) {
		return false
	}
	smallest, _ := numeric.Extremes(w.row(v - w.n).Value)
	return rest > maxReach*smallest
}

// IntegerValued reports whether a column, or a row's sum, is an integer at every feasible point.
func (w *Worker) IntegerValued(v int) bool {
	if v < w.n {
		return w.problem.Integer[v]
	}
	spacing := w.search.spacing
	return v-w.n < len(spacing) && spacing[v-w.n] >= 1 && spacing[v-w.n] == math.Round(spacing[v-w.n])
}

// Rates fills dst with the change of a linear form along each ray. It fails if
// the form depends on a free variable, or the vertex or its tableau is in doubt.
func (c *Cone) Rates(form milp.Row, dst []float64) bool {
	c.tableau = zeroed(c.tableau, c.worker.n+c.worker.rowCount())
	if c.blurred || c.worker.lp.TableauRow(form, c.tableau) != nil {
		return false
	}
	for _, v := range c.free {
		if math.Abs(c.tableau[v]) > tableauNoise {
			return false
		}
	}
	for k, ray := range c.Rays {
		dst[k] = ray.Sign * c.tableau[ray.Index]
	}
	return true
}

// Cut writes "sum of weights times distances >= 1" in the columns. It returns
// nil if the result is too shallow or too ill-scaled to be trusted.
func (c *Cone) Cut(weights []float64) *milp.Row {
	w := c.worker
	c.coefs = zeroed(c.coefs, w.n)
	rhs, magnitude := 1.0, 0.0
	for k, ray := range c.Rays {
		coef := weights[k] * ray.Sign
		rhs += coef * ray.Rest
		magnitude += math.Abs(coef * ray.Rest)
		if ray.Index < w.n {
			c.coefs[ray.Index] += coef
		} else if coef != 0 {
			row := w.row(ray.Index - w.n)
			for t, j := range row.Index {
				c.coefs[j] += coef * row.Value[t]
			}
		}
	}
	return w.TidyCut(c.coefs, rhs-cutSafety-sumShare*magnitude)
}

// TidyCut makes the row coefs·x >= rhs, with fixed columns and tiny coefficients moved to the
// right side. It returns nil if that is impossible or the row barely cuts off the LP's solution.
func (w *Worker) TidyCut(coefs []float64, rhs float64) *milp.Row {
	if w.search.delicate { // its LPs may be solved exactly, where a side that rounding has raised would shut points out
		size := math.Abs(rhs)
		for j, a := range coefs {
			size += math.Abs(a * w.X[j])
		}
		rhs -= cutShare * size
	}
	largest := 0.0
	for j, a := range coefs {
		if a == 0 {
			continue
		}
		if w.Lower[j] == w.Upper[j] {
			rhs, coefs[j] = rhs-a*w.Lower[j], 0
		} else if math.Abs(a) > largest {
			largest = math.Abs(a)
		}
	}
	for j, a := range coefs {
		if a == 0 || math.Abs(a)*maxDynamism >= largest {
			continue
		}
		most, least := w.Upper[j], w.Lower[j]
		if a < 0 {
			most, least = least, most
		}
		// The term is bounded from above by a constant, or by a term of the smallest size allowed.
		switch raised := math.Copysign(largest/maxDynamism, a); {
		case numeric.Finite(most):
			rhs, coefs[j] = rhs-a*most, 0
		case numeric.Finite(least):
			rhs, coefs[j] = rhs+(raised-a)*least, raised
		default:
			return nil
		}
	}
	norm := math.Sqrt(simd.Dot(coefs, coefs))
	if depth := rhs - simd.Dot(coefs, w.X); !(depth > minEfficacy*norm && depth > numeric.Slack(math.Abs(rhs))) || !numeric.Finite(rhs+norm) {
		return nil
	}
	cut := milp.SparseRow(coefs, rhs, math.Inf(1))
	return &cut
}
