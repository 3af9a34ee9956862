package support

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// poolSize bounds the replies that a worker remembers. Beyond it the oldest half goes.
const poolSize = 1 << 14

// node stands for the decisions that contain its own, and add to it at most left of the open binaries.
type node struct {
	decision []int
	open     set
	left     int
	// threshold is at most h(decision).
	threshold float64
	// witness attained the threshold. It is nil unless it is still feasible, and then the threshold needs no new LP.
	witness *reply
	parent  int
}

// worker searches subtrees depth first.
type worker struct {
	*search
	evaluator
	pool []*reply
	// feasible[d] holds the replies that are feasible under the present node's first d binaries.
	feasible [][]*reply
	// With splits, the nodes at splitDepth go to tasks in place of being searched.
	splits bool
	tasks  []node
	// best is the last decision with which the worker improved the incumbent of an integer game.
	best []int
}

// resume searches a node's subtree, with no state from its ancestors.
func (w *worker) resume(n node) error {
	if len(w.pool) > poolSize {
		w.pool = slices.Delete(w.pool, 0, len(w.pool)-poolSize/2)
	}
	w.feasible = make([][]*reply, len(n.decision)+n.left+1)
	for _, r := range w.pool {
		if !slices.ContainsFunc(n.decision, r.support.has) {
			w.feasible[len(n.decision)] = append(w.feasible[len(n.decision)], r)
		}
	}
	return w.visit(n)
}

// remember keeps a reply that is feasible at a node, and so at all its ancestors.
func (w *worker) remember(n *node, r *reply) {
	kept := 0
	if len(w.pool) < 2*poolSize {
		w.pool = append(w.pool, r)
	} else {
		kept = len(n.decision)
	}
	for depth := kept; depth <= len(n.decision); depth++ {
		w.feasible[depth] = append(w.feasible[depth], r)
	}
}

// ownCost is what a decision's binaries cost the leader.
func (w *worker) ownCost(decision []int) (cost float64) {
	for _, k := range decision {
		cost += w.run.Form.Cost[w.run.Form.LeaderCols[k]]
	}
	return cost
}

// blockers calls visit for each known reply that every better decision of a node must shut out.
func (w *worker) blockers(n *node, visit func(*reply)) {
	below, tie, bad := n.threshold-numeric.Slack(math.Abs(n.threshold))/10, math.Inf(-1), math.Inf(1)
	if w.zeroSum > 0 {
		tie, bad = math.Inf(1), w.cutoff()-w.ownCost(n.decision)
	} else if w.run.Options.Pessimistic {
		tie, bad = n.threshold+tieNoise*math.Abs(n.threshold), w.run.Cutoff()-w.ownCost(n.decision)
	}
	for _, r := range w.feasible[len(n.decision)] {
		if r.cost < below || r.cost <= tie && r.leaderCost >= bad {
			visit(r)
		}
	}
}

// candidates returns binaries of which every better decision of a node has one, or nil if no known reply rules out the node's own.
func (w *worker) candidates(n *node, forced *reply) set {
	var candidates set
	fewest := math.MaxInt
	consider := func(r *reply) {
		if candidates == nil {
			candidates = slices.Clone(n.open)
		}
		if n.left <= 1 { // one binary must meet them all
			candidates.intersect(r.support)
		} else if count := r.support.common(n.open); count < fewest {
			fewest = count
			copy(candidates, n.open)
			candidates.intersect(r.support)
		}
	}
	if forced != nil {
		consider(forced)
	}
	w.blockers(n, consider)
	for _, k := range w.gainful { // it may make up for a reply that stays open
		if candidates != nil && n.open.has(k) {
			candidates.add(k)
		}
	}
	return candidates
}

func (w *worker) isHopeless(n *node, candidates set) bool {
	return candidates != nil && (n.left == 0 || candidates.common(candidates) == 0)
}

func (w *worker) visit(n node) error {
	if w.splits && len(n.decision) == splitDepth {
		n.decision, n.open = slices.Clone(n.decision), slices.Clone(n.open)
		w.tasks = append(w.tasks, n)
		return nil
	}
	w.closeUnaffordable(&n)
	if w.isHopeless(&n, w.candidates(&n, nil)) || w.needsTooMany(&n) {
		return nil
	}
	if err := w.run.CountNode(); err != nil {
		return err
	}
	forced, fate, err := w.examine(&n)
	if err != nil {
		return err
	}
	if fate != solve.NodeBranched {
		w.report(&n, fate)
		return nil
	}
	candidates := w.candidates(&n, forced)
	if w.isHopeless(&n, candidates) {
		w.report(&n, solve.NodeDominated)
		return nil
	}
	return w.branch(&n, w.ranked(&n, candidates), w.report(&n, solve.NodeBranched))
}

// branch makes one child per candidate, which also leaves the earlier ones unset.
func (w *worker) branch(n *node, candidates []int, id int) error {
	depth := len(n.decision)
	for _, k := range candidates {
		n.open.remove(k)
		child := node{decision: append(n.decision, k), open: slices.Clone(n.open), left: n.left - 1, threshold: n.threshold, parent: id}
		if n.witness != nil && !n.witness.support.has(k) {
			child.witness = n.witness
		}
		w.feasible[depth+1] = w.feasible[depth+1][:0]
		for _, r := range w.feasible[depth] {
			if !r.support.has(k) {
				w.feasible[depth+1] = append(w.feasible[depth+1], r)
			}
		}
		if err := w.visit(child); err != nil {
			return err
		}
	}
	return nil
}

// ranked puts first the binaries that shut out the most replies, so that later children, which go without them, die early.
func (w *worker) ranked(n *node, candidates set) []int {
	order, hits := slices.Collect(candidates.members()), make([]int, len(w.layout.limits))
	if n.left > 1 {
		w.blockers(n, func(r *reply) {
			for _, k := range order {
				if r.support.has(k) {
					hits[k]++
				}
			}
		})
	}
	for _, k := range w.gainful {
		hits[k] = math.MaxInt
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(hits[b], hits[a]) })
	return order
}

// closeUnaffordable takes out of a node the binaries for which a budget has no room left.
func (w *worker) closeUnaffordable(n *node) {
	if n.left == 0 {
		return
	}
	f, point := w.run.Form, w.point(n.decision)
	for _, i := range w.budgets {
		r := &f.Rows[i]
		used := r.Activity(point)
		for t, j := range r.Index {
			if after := used + r.Value[t]; max(after-r.Upper, r.Lower-after) > numeric.Feasibility/10 {
				k, _ := slices.BinarySearch(f.LeaderCols, j)
				n.open.remove(k)
			}
		}
	}
}

func (w *worker) point(decision []int) []float64 {
	point := make([]float64, len(w.run.Form.Cost))
	for _, k := range decision {
		point[w.run.Form.LeaderCols[k]] = 1
	}
	return point
}

// report traces a node, and returns its number.
func (w *worker) report(n *node, fate solve.Fate) int {
	if !w.run.Tracing() {
		return 0
	}
	event := solve.Event{Kind: solve.NodeEvent, Node: int(w.ids.Add(1)), Parent: n.parent, Fate: fate, Value: math.NaN()}
	if last := len(n.decision) - 1; last >= 0 {
		event.Label = w.run.Form.Name(w.run.Form.LeaderCols[n.decision[last]]) + " = 1"
	}
	w.run.Emit(event)
	return event.Node
}
