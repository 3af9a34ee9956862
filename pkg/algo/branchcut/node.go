package branchcut

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Node is a node of the search with its LP solved, as a [Separator], [Heuristic] or [Brancher]
// sees it. Columns and costs are those of [Node.Form]. It is valid only during the call.
type Node struct {
	run    *solve.Run
	worker *tree.Worker
	plan   *plan
	oracle *oracle
	pool   pool
	caller string // the technique being run

	// Facts about the LP's solution, worked out on first use.
	followerCost float64
	tenderValues []float64
	around       []interval // the integers next to each tender's value
	ranges       []interval // of the tenders over the node
	hasTenders   bool
	hasRanges    bool
	better       *response

	facets []facet
	counts map[string]float64
}

// Form is the problem being solved.
func (n *Node) Form() *solve.Form { return n.run.Form }

// Context ends when the solve must stop.
func (n *Node) Context() context.Context { return n.run.Context() }

// Point is the LP's solution. Do not change it.
func (n *Node) Point() []float64 { return n.worker.X[:len(n.run.Form.Cost)] }

// Bounds returns a column's bounds at this node.
func (n *Node) Bounds(col int) (lower, upper float64) {
	return n.worker.Lower[col], n.worker.Upper[col]
}

// Depth is 0 at the root.
func (n *Node) Depth() int { return n.worker.Depth }

// AddCut adds an inequality to the node and its subtree, if it cuts off [Node.Point], and reports whether
// it did. It must hold for every bilevel feasible point within the node's bounds that beats the incumbent.
func (n *Node) AddCut(cut milp.Row) (bool, error) {
	f := n.run.Form
	check := milp.Problem{Cost: f.Cost, Lower: f.Lower, Upper: f.Upper, Integer: f.Integer, Rows: []milp.Row{cut}}
	if err := check.Validate(); err != nil {
		return false, err
	}
	if excess, magnitude := cut.Violation(n.worker.X); excess <= 10*numeric.Slack(magnitude) {
		return false, nil
	}
	cut.Index, cut.Value = slices.Clone(cut.Index), slices.Clone(cut.Value)
	return n.addCut(&cut), nil
}

// addCut adds a cut unless it is nil.
func (n *Node) addCut(cut *milp.Row) bool {
	if cut != nil {
		n.worker.AddCut(cut)
		n.reportCut(*cut)
	}
	return cut != nil
}

// Try proposes a point. It becomes the incumbent if it is better and passes verification.
func (n *Node) Try(point []float64) (bool, error) { return n.run.Try(point) }

// Split branches on an integer column: one child has it at most value, and the other above.
// It reports false, and does nothing, unless both children are narrower than the node.
func (n *Node) Split(col int, value float64) bool {
	w := n.worker
	if value = math.Floor(value); !n.run.Form.Integer[col] || w.Closed() || !(w.Lower[col] <= value && value < w.Upper[col]) {
		return false
	}
	w.AddChild(tree.AtMost(col, value))
	w.AddChild(tree.AtLeast(col, value+1))
	return true
}

// BetterReply returns [Node.Point] with the follower's part replaced by a reply that is open to the
// follower there and costs it less. It returns nil if there is none, or if a linking variable is fractional.
func (n *Node) BetterReply() ([]float64, error) {
	if n.oracle == nil {
		return nil, nil
	}
	for _, j := range n.run.Form.Linking {
		if !numeric.Integral(n.worker.X[j]) {
			return nil, nil
		}
	}
	known, err := n.oracle.ask(n.Context(), n.neighbours(), n.worthwhile(), 0)
	if err != nil || known.best == nil || known.best.cost >= n.worthwhile() {
		return nil, err
	}
	point := n.run.Form.Rounded(n.worker.X)
	n.oracle.complete(point, known.best)
	return point, nil
}

// forget drops what was worked out for the previous LP solution.
func (n *Node) forget() {
	n.hasTenders, n.hasRanges, n.better = false, false, nil
	n.followerCost = n.run.Form.FollowerCostAt(n.worker.X)
}

// worthwhile is the cost below which a response shows that the LP's solution is not optimal for the follower.
func (n *Node) worthwhile() float64 {
	if n.run.Form.FollowerStep > 0 {
		return n.followerCost - min(1e-3, 1e-5+1e-9*math.Abs(n.followerCost))
	}
	return n.followerCost - numeric.Slack(math.Abs(n.followerCost))/2
}

// neighbours returns, for each tender, the range from the integer below its value to the one above.
func (n *Node) neighbours() []interval {
	if !n.hasTenders {
		n.measureTenders(n.worker.X)
	}
	return n.around
}

func (n *Node) measureTenders(point []float64) {
	clear(n.tenderValues)
	for _, j := range n.run.Form.Linking {
		if x := point[j]; x != 0 {
			for _, e := range n.plan.inTenders[j] {
				n.tenderValues[e.row] += e.coef * x
			}
		}
	}
	for i, value := range n.tenderValues {
		if n.around[i] = (interval{value, value}); n.plan.tenders[i].Integral {
			n.around[i] = interval{math.Floor(value + 1e-4), math.Ceil(value - 1e-4)}
		}
	}
	n.hasTenders = true
}

// tenderRanges returns the values that each tender can take within the node.
func (n *Node) tenderRanges() []interval {
	if n.hasRanges {
		return n.ranges
	}
	w := n.worker
	for i := range n.plan.tenders {
		t := &n.plan.tenders[i]
		var r interval
		r.lower, r.upper = t.Part.Range(w.Lower, w.Upper)
		if t.Integral && r.lower < r.upper {
			least, most := t.Rest.Range(w.Lower, w.Upper)
			row := len(w.X) + t.Index
			r.upper = min(r.upper, numeric.Floor(t.Scale*(w.Upper[row]-least)*(1+1e-12)))
			r.lower = max(r.lower, numeric.Ceil(t.Scale*(w.Lower[row]-most)*(1+1e-12)))
			if t.index >= len(w.X) {
				r = interval{max(r.lower, w.Lower[t.index]), min(r.upper, w.Upper[t.index])}
			}
		}
		n.ranges[i] = r
	}
	n.hasRanges = true
	return n.ranges
}

// facet is one way for the leader to shut a response out: to raise sign times a tender above limit.
type facet struct {
	tender      int
	sign, limit float64
}

// escapes lists the facets of a response that the leader can still reach within the node.
func (n *Node) escapes(r *response) []facet {
	n.facets = n.facets[:0]
	for i, possible := range n.tenderRanges() {
		if possible.upper > r.windows[i].upper {
			n.facets = append(n.facets, facet{i, 1, r.windows[i].upper})
		}
		if possible.lower < r.windows[i].lower {
			n.facets = append(n.facets, facet{i, -1, -r.windows[i].lower})
		}
	}
	return n.facets
}

// capFollowerCost records that no optimal reply within the node costs more.
func (n *Node) capFollowerCost(cost float64) {
	if n.worker.Tighten(tree.AtMost(n.plan.valueIndex, cost)) {
		n.reportCut(n.run.Form.FollowerCostRow(cost))
	}
}
