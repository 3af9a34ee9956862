package branchcut

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Node is a node of the search with its LP solved, as a [Separator], [Heuristic] or [Brancher]
// sees it. Columns and costs are those of [Node.Form]. It is valid only during the call.
type Node struct {
	run      *reformulate.Run
	worker   *tree.Worker
	plan     *plan
	oracle   *oracle
	pool     pool
	follower *solve.Follower // loaded on first use
	caller   string          // the technique being run

	// Facts about the LP's solution, worked out on first use.
	followerCost float64
	tenderValues []float64
	around       []interval // the integers next to each tender's value
	ranges       []interval // of the tenders over the node
	atLower      []float64  // the tenders at the node's lower bounds
	hasTenders   bool
	hasRanges    bool
	better       *reply // open around the solution, and cheaper for the follower
	optimal      *reply // optimal at the solution's linking values
	exhausted    bool   // no point with those values beats the incumbent

	// workAtSuccess is the tree's work when a search for points last succeeded.
	workAtSuccess float64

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

func (n *Node) reportCut(cut milp.Row) {
	n.counts[n.caller]++
	method.ReportCut(n.run, n.worker, n.caller, cut)
}

// Try proposes a point. It becomes the incumbent if it is better and passes verification.
func (n *Node) Try(point []float64) (bool, error) {
	if len(point) < len(n.run.Form.Cost) {
		return false, fmt.Errorf("the point has %d values for %d variables", len(point), len(n.run.Form.Cost))
	}
	improved, err := n.run.Try(point)
	if improved {
		n.counts[n.caller]++
	}
	return improved, err
}

// Split branches on an integer column: one child has it at most value, and the other above.
// It reports false, and does nothing, unless both children are narrower than the node.
func (n *Node) Split(col int, value float64) bool {
	w := n.worker
	value = math.Floor(value)
	if !n.run.Form.Integer[col] || w.Closed() || !(w.Lower[col] <= value && value < w.Upper[col]) {
		return false
	}
	w.AddChild(tree.AtMost(col, value))
	w.AddChild(tree.AtLeast(col, value+1))
	return true
}

// BetterReply returns [Node.Point] with the follower's part replaced by its optimal reply, if that costs the
// follower less. It returns nil otherwise, and also where an integer linking variable is fractional.
func (n *Node) BetterReply() ([]float64, error) {
	if !n.linkingIntegral() {
		return nil, nil
	}
	reply, err := n.optimalReply(n.run.Form.Rounded(n.worker.X))
	if err != nil || reply.Status != milp.Optimal || reply.FollowerCost >= n.betterBelow() {
		return nil, err
	}
	return reply.Point, nil
}

func (n *Node) optimalReply(point []float64) (reply solve.Reply, err error) {
	if n.follower == nil {
		if n.follower, err = solve.NewFollower(n.run.Form, n.run.Engine); err != nil {
			return reply, err
		}
	}
	return n.follower.Reply(n.Context(), point)
}

// attach gives the node what the search on replies needs.
func (n *Node) attach(p *plan, o *oracle) {
	count := len(p.tenders)
	n.plan, n.oracle = p, o
	n.tenderValues, n.atLower = make([]float64, count), make([]float64, count)
	n.around, n.ranges = make([]interval, count), make([]interval, count)
}

func (n *Node) linkingIntegral() bool {
	f := n.run.Form
	return !slices.ContainsFunc(f.Linking, func(j int) bool { return f.Integer[j] && !numeric.Integral(n.worker.X[j]) })
}

// openLinking counts the linking variables that the node has not fixed.
func (n *Node) openLinking() int {
	count := 0
	for _, j := range n.run.Form.Linking {
		if n.worker.Lower[j] < n.worker.Upper[j] {
			count++
		}
	}
	return count
}

// forget drops what was worked out for the previous LP solution.
func (n *Node) forget() {
	n.hasTenders, n.hasRanges, n.better, n.optimal, n.exhausted = false, false, nil, nil, false
	n.followerCost = n.run.Form.FollowerCostAt(n.worker.X)
}

// The margins, in units of an integer cost of the follower, by which a reply must beat the LP's solution.
const leastMargin, mostMargin = 1e-5, 1e-3

// betterBelow is the cost below which a reply shows that the LP's solution is not optimal for the follower.
func (n *Node) betterBelow() float64 {
	if n.run.Form.FollowerStep > 0 {
		return n.followerCost - min(mostMargin, leastMargin+numeric.Rounding*math.Abs(n.followerCost))
	}
	return n.followerCost - numeric.Slack(math.Abs(n.followerCost))/2
}

// capMargin is the share of a reply's cost that rounding may have taken off it. A delicate LP is solved in exact arithmetic, where a cap that is short by so much shuts the reply out.
const capMargin = 1e-13

// capFollowerCost records that no optimal reply within the node costs more.
func (n *Node) capFollowerCost(cost float64) {
	if f := n.run.Form; f.FollowerStep == 0 {
		size := math.Abs(cost)
		for j, x := range n.worker.X { // the terms may cancel, and the LP's are about the reply's size
			size += math.Abs(f.FollowerCost[j] * x)
		}
		cost += capMargin * size
	}
	if n.worker.Tighten(tree.AtMost(n.plan.valueIndex, cost)) {
		n.reportCut(n.run.Form.FollowerCostRow(cost))
	}
}
