package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// directionCuts are intersection cuts from an improving direction (Fischetti, Ljubić, Monaci and
// Sinnl 2017). Take an integer step that lowers the follower's cost. At a bilevel feasible point
// some row or bound forbids it, and since all of the follower's rows are integer-valued, by at least 1.
type directionCuts struct {
	intersection
	oracle *oracle
	rows   []int   // in the form, for each of the oracle's
	steps  []*step // the latest useful one first
	finder milp.Model

	room   []interval // how far each row, then each column, may move from the LP's solution
	effort method.Effort
	work   int
}

// step is an improving direction, by its nonzero effects on the oracle's rows and then columns.
type step []entry

const (
	mostSteps   = 200
	finderNodes = 30
	longestMove = 100
	// leastStepDepth is how far the nearest facet must be for a known step to be used.
	leastStepDepth = 0.1
	// rowFacetWeight says how much more a row weakens a cut than a bound does.
	rowFacetWeight = 10
)

// newDirectionCuts returns a separator that stays idle if its assumptions do not hold.
func newDirectionCuts(n *Node) *directionCuts {
	o, f := n.oracle, n.run.Form
	c := &directionCuts{oracle: o}
	for _, t := range n.plan.tenders {
		c.rows = append(c.rows, t.Index)
	}
	hasTender := make([]bool, len(f.Rows))
	for _, i := range c.rows {
		hasTender[i] = true
	}
	for _, i := range f.FollowerRows {
		if !n.worker.IntegerValued(len(f.Cost) + i) {
			return c
		}
		if !hasTender[i] {
			c.rows = append(c.rows, i)
		}
	}
	if slices.Contains(o.problem.Integer, false) || f.FollowerStep == 0 || len(o.cols) == 0 {
		return c
	}
	c.room = make([]interval, len(c.rows)+len(o.cols))
	units := make([]step, len(o.cols)) // one unit of each column, the way that gains
	for j, d := range o.problem.Cost {
		if d != 0 {
			units[j] = step{{len(c.rows) + j, -math.Copysign(1, d)}}
			c.steps = append(c.steps, &units[j])
		}
	}
	for i, r := range o.problem.Rows {
		for k, j := range r.Index {
			if units[j] != nil {
				units[j] = append(units[j], entry{i, units[j][0].coef * r.Value[k]})
			}
		}
	}
	return c
}

func (*directionCuts) Name() string { return improvingDirection }

func (c *directionCuts) Close() { closeAll(c.finder) }

func (c *directionCuts) newStep(moves []float64) *step {
	var s step
	for j, move := range moves {
		if move != 0 {
			s = append(s, entry{len(c.rows) + j, move})
		}
	}
	for i := range c.rows {
		if effect := c.oracle.problem.Rows[i].Activity(moves); effect != 0 {
			s = append(s, entry{i, effect})
		}
	}
	return &s
}

func (c *directionCuts) Separate(n *Node) error {
	if c.room == nil || n.better == nil && !c.effort.Allows(n.worker, c.work) {
		return nil
	}
	c.measureRoom(n)
	best := c.deepestKnown(n)
	if best == nil {
		var err error
		if best, err = c.find(n); err != nil {
			return err
		}
	}
	if best != nil && c.cut(n, *best) && n.better == nil {
		c.effort.Hit()
	}
	return nil
}

func (c *directionCuts) measureRoom(n *Node) {
	f, x := n.run.Form, n.worker.X
	for k, i := range c.rows {
		activity := f.Rows[i].Activity(x)
		c.room[k] = interval{numeric.Ceil(f.Rows[i].Lower) - activity, numeric.Floor(f.Rows[i].Upper) - activity}
	}
	for k, j := range c.oracle.cols {
		c.room[len(c.rows)+k] = interval{f.Lower[j] - x[j], f.Upper[j] - x[j]}
	}
}

// depth is how far a row or a column is from forbidding an effect.
func (c *directionCuts) depth(e entry) float64 {
	if e.coef > 0 {
		return c.room[e.row].upper - e.coef + 1
	}
	return e.coef - c.room[e.row].lower + 1
}

// reachable reports whether a column's bound can forbid an effect within the node.
func (c *directionCuts) reachable(n *Node, e entry) bool {
	if e.row < len(c.rows) {
		return numeric.Finite(c.depth(e))
	}
	j := c.oracle.cols[e.row-len(c.rows)]
	return n.worker.Upper[j]+e.coef > n.run.Form.Upper[j] || n.worker.Lower[j]+e.coef < n.run.Form.Lower[j]
}

// deepestKnown picks the known step whose nearest facet is farthest away, if that is far enough.
func (c *directionCuts) deepestKnown(n *Node) *step {
	best, bestScore := none, math.Inf(1)
steps:
	for k, s := range c.steps {
		score := 0.0
		for _, e := range *s {
			depth := c.depth(e)
			if depth < leastStepDepth {
				continue steps
			}
			if c.reachable(n, e) {
				if e.row >= len(c.rows) {
					score += 1 / depth
				} else {
					score += rowFacetWeight / depth
				}
			}
		}
		if score < bestScore {
			best, bestScore = k, score
		}
	}
	if best == none {
		return nil
	}
	s := c.steps[best]
	copy(c.steps[1:best+1], c.steps)
	c.steps[0] = s
	return s
}

// find solves for a short improving step that fits the room. Its columns are the moves up, then down.
func (c *directionCuts) find(n *Node) (*step, error) {
	count := len(c.oracle.cols)
	if c.finder == nil {
		var err error
		if c.finder, err = n.run.Engine.Load(c.finderProblem()); err != nil {
			return nil, err
		}
	}
	for i, room := range c.room {
		lower, upper := math.Ceil(room.lower-0.5), math.Floor(room.upper+0.5)
		if j := i - len(c.rows); j < 0 {
			c.finder.SetRowBounds(i, lower, upper)
		} else {
			c.finder.SetBounds(j, 0, min(upper, longestMove))
			c.finder.SetBounds(count+j, 0, min(-lower, longestMove))
		}
	}
	solution, err := c.finder.Solve(n.Context(), milp.Limits{Nodes: finderNodes})
	c.work += method.Work(solution)
	if err != nil || solution.X == nil {
		return nil, method.IgnoreDoubt(err)
	}
	moves := make([]float64, count)
	for j := range moves {
		moves[j] = solution.X[j] - solution.X[count+j]
	}
	if numeric.Dot(c.oracle.problem.Cost, moves) >= 0 {
		return nil, nil
	}
	s := c.newStep(moves)
	c.steps = slices.Insert(c.steps[:min(len(c.steps), count+mostSteps)], 0, s)
	return s, nil
}

func (c *directionCuts) finderProblem() *milp.Problem {
	source, p := c.oracle.problem, &milp.Problem{}
	count := len(source.Cost)
	for range 2 * count {
		p.AddColumn(1, 0, 1, true)
	}
	for _, r := range append(slices.Clone(source.Rows), milp.SparseRow(source.Cost, math.Inf(-1), -1)) {
		both := milp.Row{Index: slices.Clone(r.Index), Value: slices.Clone(r.Value), Lower: r.Lower, Upper: r.Upper}
		for k, j := range r.Index {
			both.Append(count+j, -r.Value[k])
		}
		p.Rows = append(p.Rows, both)
	}
	return p
}

func (c *directionCuts) cut(n *Node, s step) bool {
	c.begin(n.worker)
	facets := 0
	for _, e := range s {
		if !c.reachable(n, e) {
			continue
		}
		facets++
		if e.row < len(c.rows) {
			c.addFacet(n.run.Form.Rows[c.rows[e.row]], math.Copysign(1, e.coef), c.depth(e))
		} else {
			k := e.row - len(c.rows)
			c.addFacet(milp.Row{Index: c.oracle.cols[k : k+1], Value: unitCoefficient}, math.Copysign(1, e.coef), c.depth(e))
		}
	}
	if facets == 0 {
		n.worker.Close(tree.Infeasible)
		return true
	}
	return n.addCut(c.finish())
}

var unitCoefficient = []float64{1}
