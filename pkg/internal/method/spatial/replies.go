// Rule: an integer block costs its follower no more than any other reply that is feasible.
//
// Proof: that is what optimal means. For a fixed reply, its cost is linear in the decisions, so the cut is linear in the
// program's columns. It holds wherever that reply stays feasible: everywhere, if no decision stands in the block's rows.
// A ray of the block may not lower its cost, since an unbounded follower has no reply.

package spatial

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// poolSize is how many replies of a block a worker remembers.
const poolSize = 200

type integerBlock struct {
	*products.Block
	// inRows are the decisions in its rows, and inCost those in its cost.
	inRows, inCost []int
}

func integerBlocks(s *products.Statement) (found []integerBlock) {
	for k := range s.Blocks {
		if b := &s.Blocks[k]; b.Integer {
			found = append(found, integerBlock{b, s.RowDecisions(b), slices.DeleteFunc(b.Cost.Columns(), func(j int) bool { return !s.IsDecision[j] })})
		}
	}
	return found
}

// reply is a cut, with the rows in the decisions that make it valid.
type reply struct {
	cut milp.Row
	// needs is nil for a ray, whose cut holds only for the values that the decisions in the rows had.
	needs []products.Row
	isRay bool
}

// ask solves a block at the decision in a point. It returns nil if the block is infeasible.
func (s *search) ask(b integerBlock, x []float64) (r *reply, work int, err error) {
	p, ctx := s.program, s.run.Context()
	own := p.BlockAt(b.Block, x)
	solution, err := milp.Solve(ctx, s.run.Engine, own, milp.Limits{})
	values, work := solution.X, 2+solution.Nodes+solution.Iterations
	if err == nil && solution.Status == milp.Unbounded {
		solution, err = milp.SolveLP(ctx, s.run.Engine, own, milp.Limits{})
		values = solution.Ray
	}
	if err != nil || values == nil {
		return nil, work, err
	}
	replied := func(j int) (float64, bool) {
		if k, found := slices.BinarySearch(b.Cols, j); found {
			return values[k], true
		}
		return 0, false
	}
	if solution.Status == milp.Unbounded {
		return &reply{cut: p.Linear(products.Row{Sum: b.Cost.With(replied), Upper: math.Inf(1)}), isRay: true}, work, nil
	}
	r = &reply{cut: p.Linear(products.Row{Sum: b.Cost.Minus(b.Cost.With(replied)), Lower: math.Inf(-1)})}
	for _, i := range b.Rows {
		row := p.Rows[i]
		row.Sum = row.With(replied)
		if len(row.Terms)+len(row.Products) > 0 {
			r.needs = append(r.needs, row)
		}
	}
	return r, work, nil
}

// doubtful returns a decision in a row that the reply may break within the node, or -1.
func (r *reply) doubtful(w *tree.Worker, b integerBlock) int {
	widest := func(cols []int) int {
		best, width := -1, 0.0
		for _, j := range cols {
			if w.Upper[j]-w.Lower[j] > width {
				best, width = j, w.Upper[j]-w.Lower[j]
			}
		}
		return best
	}
	if r.isRay {
		return widest(b.inRows)
	}
	for _, row := range r.needs {
		if j := widest(row.Columns()); j >= 0 && !holdsOver(row, w) {
			return j
		}
	}
	return -1
}

func holdsOver(row products.Row, w *tree.Worker) bool {
	least, greatest := row.RangeOver(w.Lower, w.Upper)
	return least >= row.Lower-exact && greatest <= row.Upper+exact
}

func (r *reply) cutsOff(x []float64) bool {
	excess, size := r.cut.Violation(x)
	return excess > exact+roundoff*size
}

func (c *client) addReply(w *tree.Worker, r *reply) {
	if !c.node.cuts[r] {
		c.node.cuts[r] = true
		w.AddCut(&r.cut)
	}
}

// checkReplies cuts off a point whose integers are whole if a block has a better reply, or branches until it can.
// Along a ray, it also adds a cut that the point meets.
func (c *client) checkReplies(w *tree.Worker, x []float64, onRay bool) error {
	for k, b := range c.integerBlocks {
		for _, r := range slices.Backward(c.replies[k]) {
			valid := func() bool {
				return !slices.ContainsFunc(r.needs, func(row products.Row) bool { return !holdsOver(row, w) })
			}
			if r.cutsOff(x) && (!r.isRay || len(b.inRows) == 0) && !c.node.cuts[r] && valid() {
				c.addReply(w, r)
				break
			}
		}
	}
	if w.Decided() || len(c.integerBlocks) == 0 {
		return nil
	}
	decision, split, optimal := c.run.Form.Rounded(x), -1, true
	for k, b := range c.integerBlocks {
		r, _, err := c.ask(b, decision)
		if err != nil {
			return err
		}
		if r == nil || !r.cutsOff(x) && !onRay {
			continue
		}
		optimal = false
		if j := r.doubtful(w, b); j >= 0 {
			split = j
		} else if !slices.ContainsFunc(c.replies[k], func(known *reply) bool { return c.node.cuts[known] && sameRow(known.cut, r.cut) }) {
			c.replies[k] = append(c.replies[k][max(len(c.replies[k])-poolSize, 0):], r)
			c.addReply(w, r)
		}
	}
	switch {
	case w.Decided():
	case split >= 0 && w.Depth > deepest+len(c.history):
		c.giveUp(w, x)
	case split >= 0:
		w.SplitAround(split, decision[split])
	case optimal && c.rowsHold(x):
		return c.try(w, x)
	}
	return nil
}

func sameRow(a, b milp.Row) bool {
	return a.Lower == b.Lower && a.Upper == b.Upper && slices.Equal(a.Index, b.Index) && slices.Equal(a.Value, b.Value)
}
