package covers

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// tableauNoise, per unit of a row's largest coefficient, is added to each rate and taken off each price, so that rounding can only lower a penalty.
	tableauNoise = 1e-9
	// penaltySafety is the share of a penalty that is kept against rounding.
	penaltySafety = 1 - 1e-6
	// memory is the number of samples from which older ones fade.
	memory = 20
)

// penalties proves how far a node's bound rises if a side is made tight, by the first step of the dual simplex method.
type penalties struct {
	cost   milp.Row
	cone   *tree.Cone // nil if the node's tableau is in doubt
	prices []float64  // per ray
	rates  []float64
	rayOf  []int // per column or row: its ray plus one, or 0
}

func (p *penalties) begin(w *tree.Worker) {
	p.cone = w.Cone()
	count := len(p.cone.Rays)
	p.prices, p.rates = append(p.prices[:0], make([]float64, count)...), append(p.rates[:0], make([]float64, count)...)
	p.rayOf = append(p.rayOf[:0], make([]int, len(w.Lower))...)
	for k, ray := range p.cone.Rays {
		p.rayOf[ray.Index] = k + 1
	}
	if !p.cone.Rates(p.cost, p.prices) {
		p.cone = nil
	}
	_, largest := numeric.Extremes(p.cost.Value)
	for k := range p.prices {
		p.prices[k] -= tableauNoise * largest
	}
}

// perUnit is the least rise of the leader's cost per unit of a side's slack that is used up. Every point of the node
// is the solution plus a sum of rays, none of which lowers the cost, so the rise is at least the best ratio of price to rate.
func (p *penalties) perUnit(s *faces.Side) float64 {
	if p.cone == nil {
		return 0
	}
	if ray := p.rayOf[s.Index]; ray > 0 {
		if p.cone.Rays[ray-1].Sign != s.Sign {
			return 0 // it rests on this side, and the slack is only rounding
		}
		return penaltySafety * max(p.prices[ray-1], 0)
	}
	if !p.cone.Rates(s.Terms, p.rates) {
		return 0
	}
	least := math.MaxFloat32
	for k, rate := range p.rates {
		rate = s.Sign*rate + tableauNoise*s.Size
		if p.prices[k] < least*rate && rate > 0 {
			least = p.prices[k] / rate
		}
	}
	return penaltySafety * max(least, 0)
}

// pseudoCost is the mean rise of the bound per unit of slack, over the children in which a side was made tight.
type pseudoCost struct{ mean, samples float64 }

func (c *pseudoCost) record(rise float64) {
	c.samples = min(c.samples+1, memory)
	c.mean += (rise - c.mean) / c.samples
}
