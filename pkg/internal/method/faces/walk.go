package faces

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
)

// Name is the counter of the points that walks have found.
const Name = "face-walk"

// UsualShare of a search's work goes to walks, and more while they succeed.
const UsualShare = 0.05

const (
	// openBonus is the further share of walks beside a search that has closed none of its gap.
	openBonus = 2
	// patience is the number of neighbours in a row that may fail before a walk ends.
	patience = 8
	// sidesPerPivot is about the number of sides whose bounds and costs an LP takes in for the price of a pivot.
	sidesPerPivot = 50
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
	random        *seeded.Source
	// best is the last face that improved the incumbent.
	best *face
	// slacks and charged are costs of the dual and of the high-point problem.
	slacks, charged []float64
	// work counts the walks' pivots. pivots is the search's count, now and, as lastHit, when a walk last improved the incumbent.
	work, pivots, lastHit int
}

// face is a set of sides, with the leader's best point on it.
type face struct {
	point []float64
	cost  float64
	// binding lists the sides that the leader would gain by leaving, the dearest first.
	binding               []int
	pointBasis, dualBasis []milp.BasisStatus
}

// NewWalk loads the LPs of a walk that is due for a share of the work. Give each thread a seed of its own. Close it after use.
func NewWalk(run *reformulate.Run, sides []Side, share float64, seed int) (*Walk, error) {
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
	w := &Walk{run: run, sides: sides, share: share, random: seeded.New(uint64(seed)),
		integer: slices.Contains(f.Integer, true), visited: map[uint64]bool{}, slacks: make([]float64, len(sides))}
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

// Due reports whether a walk is affordable beside a search that has made so many pivots, and has that share of
// its first gap still open. A search that is far from a proof will be judged by its point, so walks get more.
func (w *Walk) Due(pivots int, open float64) bool {
	return w.share > 0 && float64(w.work) <= (w.share+openBonus*open*open)*float64(pivots)+float64(min(pivots, 2*w.lastHit))/2
}

// From walks from a point of the high-point relaxation, in a search that has made so many pivots, and tries the good points that it meets.
func (w *Walk) From(point []float64, pivots int) error {
	w.pivots = pivots
	return method.IgnoreDoubt(w.from(point))
}

func (w *Walk) from(point []float64) error {
	value := w.run.Form.CostAt(point)
	gap := w.run.Cutoff() - value
	if !numeric.Finite(gap) {
		gap = 1 + math.Abs(value)
	}
	if err := w.approach(point, gap); err != nil {
		return err
	}
	support, err := w.nearest()
	if err != nil {
		return err
	}
	last, err := w.visit(support, math.Inf(1))
	if err != nil || last == nil {
		return err
	}
	if last, err = w.descend(last); err != nil {
		return err
	}
	if err := w.try(last); err != nil {
		return err
	}
	if w.best != nil && w.random.Chance(0.5) { // half of the annealings explore, and half refine
		last = w.best
	}
	// A step costs about a pivot per side or less, so an annealing is never much longer than the search so far.
	steps := min(len(w.sides), w.pivots/(1+len(w.sides)))
	best, err := w.anneal(last, min(last.cost, w.run.Cutoff())-value, steps)
	if err != nil || best == last {
		return err
	}
	return w.try(best)
}

// price makes the dual's cost the duality gap at a point, so that its optimum is the follower's dual there.
// Chance changes each slack by a factor of up to e^blur.
func (w *Walk) price(point []float64, blur float64) {
	for k := range w.sides {
		w.slacks[k] = 0
		if slack := w.sides[k].Slack(point); slack > numeric.Feasibility*w.sides[k].Size {
			w.slacks[k] = slack * math.Exp(blur*(2*w.uniform()-1))
		}
	}
	w.duals.SetCost(w.slacks)
}

// descend moves to better neighbours, for at most the work of the search so far.
func (w *Walk) descend(from *face) (*face, error) {
	for end := w.work + w.pivots; w.work < end; {
		next, err := w.betterNeighbour(from)
		if next == nil || err != nil {
			return from, err
		}
		from = next
	}
	return from, nil
}

// betterNeighbour looks at the nearest faces that do without one binding side. It returns nil if none is better.
func (w *Walk) betterNeighbour(from *face) (*face, error) {
	for _, k := range from.binding[:min(len(from.binding), patience)] {
		support, err := w.without(from, k, 0)
		if err != nil {
			return nil, err
		}
		if next, err := w.visit(support, numeric.Cutoff(from.cost, 0)); next != nil || err != nil {
			return next, err
		}
	}
	return nil, nil
}

// without is [Walk.nearest] from a face's point, with the multiplier of one side forbidden. Both LPs start from that face.
func (w *Walk) without(from *face, side int, blur float64) ([]int, error) {
	w.points.SetBasis(from.pointBasis)
	w.duals.SetBasis(from.dualBasis)
	w.price(from.point, blur)
	w.duals.SetBounds(side, 0, 0)
	defer w.duals.SetBounds(side, 0, math.Inf(1))
	return w.nearest()
}

// nearest solves the dual as it is priced, and returns the sides with a multiplier. It returns nil if there is no solution.
func (w *Walk) nearest() ([]int, error) {
	dual, err := w.solveLP(w.duals, milp.Limits{})
	if err != nil || dual.Status != milp.Optimal {
		return nil, err
	}
	return supportOf(dual), nil
}

// supportOf is never nil: an indifferent follower has one face, with no sides.
func supportOf(dual milp.Solution) []int {
	support := []int{}
	for k, multiplier := range dual.X {
		if multiplier > multiplierNoise {
			support = append(support, k)
		}
	}
	return support
}

// visit is [Walk.solve] for a face that no earlier descent has passed.
func (w *Walk) visit(support []int, cutoff float64) (*face, error) {
	key := uint64(0)
	for _, k := range support {
		key = (key ^ key>>29 + uint64(k) + 1) * 0x9e3779b97f4a7c15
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

// solve finds the best point of a face. It returns nil for a nil support, or if no point lies below the cutoff.
func (w *Walk) solve(support []int, cutoff float64) (*face, error) {
	if support == nil {
		return nil, nil
	}
	for _, k := range support {
		s := &w.sides[k]
		w.setBounds(s.Index, s.Bound, s.Bound)
		defer w.setBounds(s.Index, s.Terms.Lower, s.Terms.Upper)
	}
	limits := milp.Below(cutoff)
	best, err := w.solveLP(w.points, limits)
	if err != nil || best.Status != milp.Optimal {
		return nil, err
	}
	found := &face{binding: w.binding(support, best), pointBasis: w.points.Basis(nil), dualBasis: w.duals.Basis(nil)}
	if w.integer {
		limits.Nodes = faceNodes
		best, err = w.points.Solve(w.run.Context(), limits)
		w.work += method.Work(best)
	}
	if err != nil || best.X == nil || best.Objective >= cutoff {
		return nil, err
	}
	found.point, found.cost = slices.Clone(best.X), best.Objective
	return found, nil
}

// try is for the best face of a descent or an annealing alone, since verification can cost more than either.
func (w *Walk) try(found *face) error {
	if found.cost >= w.run.Cutoff() {
		return nil
	}
	improved, err := w.run.Try(found.point)
	if improved {
		w.best, w.lastHit = found, w.pivots
		w.run.Count(Name, 1)
	}
	return err
}

func (w *Walk) solveLP(lp milp.Model, limits milp.Limits) (milp.Solution, error) {
	solution, err := lp.SolveLP(w.run.Context(), limits)
	w.work += method.Work(solution) + len(w.sides)/sidesPerPivot
	return solution, err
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
