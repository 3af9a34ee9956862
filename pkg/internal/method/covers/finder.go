package covers

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// directionNoise is the share of its largest entry below which an entry of a direction is cleared.
	directionNoise = 1e-10
	// A side is parallel to a direction if its terms cancel to parallelNoise, and the cost falls if its terms leave clearDescent.
	parallelNoise, clearDescent = 1e-11, 1e-6
	// leakShare bounds the rates that are passed over as noise, beside the descent, each in its own row's unit.
	// Only multipliers as many times larger than the costs could balance the descent with them.
	leakShare = 1e-9
)

// finder looks for a direction that moves little towards heavy sides. It solves the dual of that problem,
//
//	maximise t, where t · cost + sum of multiplier · normal = 0 and 0 <= multiplier <= weight,
//
// in which the weights are bounds, so that one LP stays warm. The multipliers of columns' bounds are its slacks.
type finder struct {
	sides       []faces.Side
	cost        []float64 // the follower's, over its own columns
	largestCost float64
	lp          milp.Model
	// column is the LP's column per side, or 0 for a column's bound. size is the typical coefficient of its normal.
	column       []int
	size         []float64
	lower, upper []float64
	direction    []float64
	// rates says how fast the last direction moves towards each side of its cover.
	rates []float64
	work  int
}

func newFinder(f *solve.Form, engine milp.Engine, sides []faces.Side) (*finder, error) {
	count := len(f.FollowerCols)
	d := &finder{sides: sides, column: make([]int, len(sides)), size: make([]float64, len(sides)), rates: make([]float64, len(sides)),
		lower: make([]float64, count), upper: make([]float64, count), direction: make([]float64, count)}
	p := &milp.Problem{Rows: make([]milp.Row, count)}
	t := p.AddColumn(-1, 0, math.Inf(1), false)
	_, d.largestCost = numeric.Extremes(f.FollowerCost)
	for k, j := range f.FollowerCols {
		d.cost = append(d.cost, f.FollowerCost[j])
		if f.FollowerCost[j] != 0 {
			p.Rows[k].Append(t, f.FollowerCost[j]/d.largestCost)
		}
	}
	for k, s := range sides {
		d.size[k] = math.Sqrt(numeric.Dot(s.Normal.Value, s.Normal.Value) / float64(len(s.Normal.Value)))
		if s.Index < len(f.Cost) {
			continue
		}
		d.column[k] = p.AddColumn(0, 0, 0, false)
		for n, j := range s.Normal.Index {
			p.Rows[j].Append(d.column[k], s.Normal.Value[n])
		}
	}
	var err error
	d.lp, err = engine.Load(p)
	return d, err
}

// find fills cover with that of a direction which avoids the sides of infinite weight. It reports false if it finds none.
func (d *finder) find(ctx context.Context, weights []float64, cover set) (bool, error) {
	for k, weight := range weights {
		switch s := &d.sides[k]; {
		case d.column[k] > 0:
			d.lp.SetBounds(d.column[k], 0, weight/d.size[k])
		case s.Sign > 0:
			d.lower[s.Normal.Index[0]] = -weight
		default:
			d.upper[s.Normal.Index[0]] = weight
		}
	}
	for j := range d.lower {
		d.lp.SetRowBounds(j, d.lower[j], d.upper[j])
	}
	solution, err := d.lp.SolveLP(ctx, milp.Limits{})
	d.work += method.Work(solution)
	if err != nil || solution.Status != milp.Optimal {
		return false, method.IgnoreDoubt(err)
	}
	_, largest := numeric.Extremes(solution.RowDual)
	for j, step := range solution.RowDual {
		d.direction[j] = 0
		if math.Abs(step) > directionNoise*largest {
			d.direction[j] = step / largest
		}
	}
	return d.coverOf(d.direction, cover), nil
}

// coverOf works a cover out from the matrix, so that nothing rests on the LP. Stationarity times the direction reads
// "sum of multiplier · rate = descent", so a side of positive rate has a multiplier. It reports false unless the descent is clear.
func (d *finder) coverOf(direction []float64, cover set) bool {
	change, magnitude, leak := 0.0, 0.0, 0.0
	for j, step := range direction {
		change, magnitude = change+d.cost[j]*step, magnitude+math.Abs(d.cost[j]*step)
	}
	clear(cover)
	for k := range d.sides {
		normal, rate, terms := &d.sides[k].Normal, 0.0, 0.0
		for n, j := range normal.Index {
			term := normal.Value[n] * direction[j]
			rate, terms = rate+term, terms+math.Abs(term)
		}
		d.rates[k] = 0
		if rate > parallelNoise*terms {
			cover.add(k)
			d.rates[k] = rate / d.size[k]
		} else if rate > 0 {
			leak += rate / d.size[k]
		}
	}
	return change < -clearDescent*magnitude && leak*d.largestCost <= -change*leakShare
}

// axisCovers returns the covers of the directions in which one column moves alone.
func axisCovers(f *solve.Form, sides []faces.Side) [][]int {
	byColumn := make([][]int, len(f.FollowerCols))
	for k, s := range sides {
		for n, j := range s.Normal.Index {
			if s.Normal.Value[n]*f.FollowerCost[f.FollowerCols[j]] < 0 {
				byColumn[j] = append(byColumn[j], k)
			}
		}
	}
	var covers [][]int
	for k, j := range f.FollowerCols {
		if f.FollowerCost[j] != 0 {
			covers = append(covers, byColumn[k])
		}
	}
	return covers
}
