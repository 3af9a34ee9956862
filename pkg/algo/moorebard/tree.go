package moorebard

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// The paper's names for its steps, which label the trace.
const (
	step0  = "Step 0"
	step1  = "Step 1"
	step2  = "Step 2"
	step2a = "Step 2a"
	step3  = "Step 3"
	step4  = "Step 4"
	step4a = "Step 4a"
	step4b = "Step 4b"
	step4c = "Step 4c"
	step5  = "Step 5"
	step6  = "Step 6"
	step7  = "Step 7"
)

// node is a subproblem.
type node struct {
	number, parent int
	label          string
	lower, upper   []float64 // H1 and H2; shared with relatives, so never changed
	bound          float64   // no bilevel feasible point within them costs less
	point          []float64 // the solution of Step 2
	cost           float64   // and its cost
}

// followerRestrictions reports whether S2 is nonempty, and whether
// the high point lies on one of those restrictions, which rules out Theorem 2.
func (n *node) followerRestrictions(f *solve.Form, high []float64) (restricted, binding bool) {
	for _, j := range f.FollowerCols {
		raised, lowered := n.lower[j] > f.Lower[j], n.upper[j] < f.Upper[j]
		restricted = restricted || raised || lowered
		binding = binding || raised && high[j] <= n.lower[j]+numeric.Integrality ||
			lowered && high[j] >= n.upper[j]-numeric.Integrality
	}
	return restricted, binding
}

// branch splits a node between floor and floor+1, and returns the child that comes next.
func (s *search) branch(n *node, col int, floor float64, upFirst bool) *node {
	down := &node{parent: n.number, lower: n.lower, upper: slices.Clone(n.upper), bound: n.bound}
	up := &node{parent: n.number, lower: slices.Clone(n.lower), upper: n.upper, bound: n.bound}
	down.upper[col], up.lower[col] = floor, floor+1
	if s.run.Tracing() {
		down.label = fmt.Sprintf("%s ≤ %.0f", s.form.Name(col), floor+0)
		up.label = fmt.Sprintf("%s ≥ %.0f", s.form.Name(col), floor+1)
	}
	if upFirst {
		s.live = append(s.live, down, up)
	} else {
		s.live = append(s.live, up, down)
	}
	return s.live[len(s.live)-1]
}

// newest takes the newest live node off the list.
func (s *search) newest() *node {
	n := s.live[len(s.live)-1]
	s.live = s.live[:len(s.live)-1]
	s.examined++
	n.number = s.examined
	return n
}

// finish reports a node. Unless it branched, this is Step 6.
func (s *search) finish(n *node, fate solve.Fate) {
	value := s.form.Objective(n.bound)
	switch fate {
	case solve.NodeDropped:
		s.droppedBound = min(s.droppedBound, n.bound)
	case solve.NodeInfeasible:
		value = math.NaN()
	}
	if fate != solve.NodeBranched {
		s.trace(n, step6, math.NaN(), nil, "backtrack")
	}
	s.run.Emit(solve.Event{Kind: solve.NodeEvent, Node: n.number, Parent: n.parent, Label: n.label,
		Fate: fate, Value: value, Point: n.point})
}

// publishBound counts dropped nodes as still open, so that the bound holds under the heuristics too.
func (s *search) publishBound() {
	if s.unbounded {
		return
	}
	bound := s.droppedBound
	for _, n := range s.live {
		bound = min(bound, n.bound)
	}
	s.run.RaiseBound(bound)
}

// trace emits a step event. Its cost is NaN where the step has none.
func (s *search) trace(n *node, step string, cost float64, point []float64, format string, args ...any) {
	if !s.run.Tracing() {
		return
	}
	if point != nil {
		point = s.form.Rounded(point)
	}
	s.run.Emit(solve.Event{Kind: solve.StepEvent, Node: n.number, Parent: n.parent, Label: step,
		Value: s.form.Objective(cost), Point: point, Text: fmt.Sprintf(format, args...)})
}

// linkingKey identifies the leader's decision as the follower sees it.
func (s *search) linkingKey(point []float64) string {
	key := make([]byte, 0, 8*len(s.form.Linking))
	for _, j := range s.form.Linking {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(point[j]))
	}
	return string(key)
}
