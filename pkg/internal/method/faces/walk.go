package faces

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/milp"
)

// Name is the counter of the points that walks have found.
const Name = "face-walk"

// UsualShare of a search's work goes to walks, and more while they succeed.
const UsualShare = 0.05

const (
	// patience is the number of neighbours in a row that may fail before a walk ends.
	patience = 8
	// faceNodes limits the search of one face where the leader has integer variables.
	faceNodes = 100
	// multiplierNoise is the size of a multiplier that is only rounding.
	multiplierNoise = 1e-11
	// mostVisited caps the memory of faces.
	mostVisited = 1 << 18
)

// Walk is a local search from face to face. It is not safe for concurrent use.
type Walk struct {
	run   *reformulate.Run
	sides []Side
	share float64
	// points is the high-point problem, and duals the follower's dual with a column per side.
	points, duals milp.Model
	integer       bool
	visited       map[uint64]bool
	slacks        []float64
	// work counts pivots, and lastHit is the search's work when a walk last improved the incumbent.
	work, lastHit int
}

// face is a set of sides, with the leader's best point on it.
type face struct {
	point []float64
	cost  float64
	// binding lists the sides that the leader would gain by leaving, the dearest first.
	binding []int
}

// NewWalk loads the LPs of a walk that is due for a share of the work. Close it after use.
func NewWalk(run *reformulate.Run, sides []Side, share float64) (*Walk, error) {
	f := run.Form
	dual := &milp.Problem{}
	for _, j := range f.FollowerCols {
		dual.Rows = append(dual.Rows, milp.Row{Lower: -f.FollowerCost[j], Upper: -f.FollowerCost[j]})
	}
	for _, s := range sides {
		multiplier := dual.AddColumn(0, 0, math.Inf(1), false)
		for k, j := range s.Normal.Index {
			dual.Rows[j].Append(multiplier, s.Normal.Value[k])
		}
	}
	w := &Walk{run: run, sides: sides, share: share, integer: slices.Contains(f.Integer, true), visited: map[uint64]bool{}, slacks: make([]float64, len(sides))}
	var err error
	if w.duals, err = run.Engine.Load(dual); err != nil {
		return nil, err
	}
	if w.points, err = run.Engine.Load(f.HighPoint()); err != nil {
		w.duals.Close()
		return nil, err
	}
	return w, nil
}

// Close frees the LPs.
func (w *Walk) Close() {
	w.points.Close()
	w.duals.Close()
}

// Due reports whether a walk is affordable beside a search that has made so many pivots.
func (w *Walk) Due(pivots int) bool {
	return w.share > 0 && float64(w.work) <= w.share*float64(pivots)+float64(min(pivots, 2*w.lastHit))/2
}

// From walks from a point of the high-point relaxation, in a search that has made so many pivots, and tries the best point that it meets.
func (w *Walk) From(point []float64, pivots int) error {
	w.price(point)
	best, err := w.visit(math.Inf(1))
	for next := best; next != nil && err == nil; {
		best = next
		next, err = w.betterNeighbour(best)
	}
	if err = method.IgnoreDoubt(err); err != nil || best == nil || best.cost >= w.run.Cutoff() {
		return err
	}
	improved, err := w.run.Try(best.point)
	if improved {
		w.lastHit = pivots
		w.run.Count(Name, 1)
	}
	return method.IgnoreDoubt(err)
}

// price makes the dual's cost the duality gap at a point, so that its optimum is the follower's dual there.
func (w *Walk) price(point []float64) {
	for k := range w.sides {
		w.slacks[k] = 0
		if slack := w.sides[k].Slack(point); slack > numeric.Feasibility*w.sides[k].Size {
			w.slacks[k] = slack
		}
	}
	w.duals.SetCost(w.slacks)
}

// betterNeighbour looks at the nearest faces that do without one binding side. It returns nil if none is better.
func (w *Walk) betterNeighbour(from *face) (*face, error) {
	w.price(from.point)
	for _, k := range from.binding[:min(len(from.binding), patience)] {
		w.duals.SetBounds(k, 0, 0)
		next, err := w.visit(numeric.Cutoff(from.cost, 0))
		w.duals.SetBounds(k, 0, math.Inf(1))
		if next != nil || err != nil {
			return next, err
		}
	}
	return nil, nil
}

// visit solves the dual, and then the face of its solution. It returns nil if that is not new or has no point below the cutoff.
func (w *Walk) visit(cutoff float64) (*face, error) {
	dual, err := w.duals.SolveLP(w.run.Context(), milp.Limits{})
	w.work += method.Work(dual)
	if err != nil || dual.Status != milp.Optimal {
		return nil, err
	}
	var support []int
	key := uint64(0)
	for k, multiplier := range dual.X {
		if multiplier > multiplierNoise {
			support, key = append(support, k), (key^key>>29+uint64(k)+1)*0x9e3779b97f4a7c15
		}
	}
	if w.visited[key] {
		return nil, nil
	}
	found, err := w.solve(support, cutoff)
	if len(w.visited) == mostVisited {
		clear(w.visited)
	}
	if found != nil {
		w.visited[key] = true
	}
	return found, err
}

func (w *Walk) solve(support []int, cutoff float64) (*face, error) {
	for _, k := range support {
		s := &w.sides[k]
		w.setBounds(s.Index, s.Bound, s.Bound)
		defer w.setBounds(s.Index, s.Terms.Lower, s.Terms.Upper)
	}
	limits := milp.Below(cutoff)
	best, err := w.points.SolveLP(w.run.Context(), limits)
	w.work += method.Work(best)
	if err != nil || best.Status != milp.Optimal {
		return nil, err
	}
	binding := w.binding(support, best)
	if w.integer {
		limits.Nodes = faceNodes
		best, err = w.points.Solve(w.run.Context(), limits)
		w.work += method.Work(best)
	}
	if err != nil || best.X == nil || best.Objective >= cutoff {
		return nil, err
	}
	return &face{point: slices.Clone(best.X), cost: best.Objective, binding: binding}, nil
}

func (w *Walk) binding(support []int, best milp.Solution) []int {
	price := func(k int) float64 {
		s := &w.sides[k]
		_, size := numeric.Extremes(s.Normal.Value)
		if row := s.Index - len(best.X); row >= 0 {
			return s.Sign * best.RowDual[row] * size
		}
		return s.Sign * best.ReducedCost[s.Index]
	}
	binding := slices.DeleteFunc(support, func(k int) bool {
		return price(k) <= multiplierNoise || w.sides[k].Terms.Lower == w.sides[k].Terms.Upper
	})
	slices.SortStableFunc(binding, func(a, b int) int { return cmp.Compare(price(b), price(a)) })
	return binding
}

func (w *Walk) setBounds(index int, lower, upper float64) {
	if row := index - len(w.run.Form.Cost); row >= 0 {
		w.points.SetRowBounds(row, lower, upper)
	} else {
		w.points.SetBounds(index, lower, upper)
	}
}
