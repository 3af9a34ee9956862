package budget

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// scalingPasses is the number of times that columns and rows are scaled in turn.
const scalingPasses = 4

// equilibrate scales rows and columns by powers of two, so that the coefficients lie around 1.
func (p *program) equilibrate() {
	p.damageUnit = 1
	for range scalingPasses {
		byCol := make([][]float64, p.columns)
		for _, r := range p.rows[1:] {
			scale := centring(r.Value)
			for k, j := range r.Index {
				byCol[j] = append(byCol[j], scale*r.Value[k])
			}
		}
		scales := make([]float64, p.columns)
		for j, values := range byCol {
			scales[j] = centring(values)
			p.rescale(j, scales[j])
		}
		for i, r := range p.rows {
			for k, j := range r.Index {
				r.Value[k] *= scales[j]
			}
			scale := centring(r.Value)
			for k := range r.Value {
				r.Value[k] *= scale
			}
			p.rescale(p.columns+i, 1/scale)
			if i == 0 {
				p.damageUnit /= scale
			}
		}
	}
}

// rescale makes one unit of a variable stand for so many of its present ones.
func (p *program) rescale(v int, unit float64) {
	for k := range p.sides[v] {
		p.sides[v][k].factor *= unit
	}
}

// centring is the power of two that brings the geometric middle of some coefficients nearest to 1.
func centring(values []float64) float64 {
	if len(values) == 0 {
		return 1
	}
	smallest, largest := numeric.Extremes(values)
	return math.Exp2(-math.Round((math.Log2(smallest) + math.Log2(largest)) / 2))
}

// delicate reports whether an error within the tableau's tolerances could grow into one that users see.
func (p *program) delicate() bool {
	damage := slices.Clone(p.rows[0].Value)
	for k := range damage {
		damage[k] *= p.damageUnit
	}
	return certify.DelicateRows(p.rows) || certify.DelicateTerms(damage)
}
