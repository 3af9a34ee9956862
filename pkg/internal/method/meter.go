package method

import (
	"context"

	"stackelberg.example/bilevel/pkg/milp"
)

// A MILP of HiGHS also presolves, separates and runs heuristics, which its pivots do not show.
const highsFactor, highsOverhead = 3, 2e6

// Meter is an engine that adds up the work of its models' solves, in pivots times a program's size. It serves one goroutine.
type Meter struct {
	milp.Engine
	Spent *float64
}

// Load implements [milp.Engine].
func (m Meter) Load(p *milp.Problem) (milp.Model, error) {
	model, err := m.Engine.Load(p)
	if err != nil {
		return nil, err
	}
	return &metered{Model: model, meter: m, size: float64(len(p.Cost) + len(p.Rows))}, nil
}

type metered struct {
	milp.Model
	meter Meter
	size  float64
}

func (m *metered) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	s, err := m.Model.Solve(ctx, limits)
	work := m.size * float64(Work(s))
	if s.Nodes > 0 && m.meter.Name() == "highs" {
		work = highsFactor*work + highsOverhead
	}
	*m.meter.Spent += work
	return s, err
}

func (m *metered) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	s, err := m.Model.SolveLP(ctx, limits)
	*m.meter.Spent += m.size * float64(Work(s))
	return s, err
}
