package solve

import "stackelberg.example/bilevel/pkg/model"

// EventKind says what an [Event] reports.
type EventKind string

// The kinds of event.
const (
	// NodeEvent reports a search node, once, when it is branched on or closed.
	NodeEvent EventKind = "node"
	// BoundEvent reports the global bound.
	BoundEvent EventKind = "bound"
	// IncumbentEvent reports a better verified point.
	IncumbentEvent EventKind = "incumbent"
	// CutEvent reports an added inequality.
	CutEvent EventKind = "cut"
	// IterationEvent ends one round of an algorithm that has no tree.
	IterationEvent EventKind = "iteration"
	// StepEvent reports one of a paper's steps, for following it on paper.
	StepEvent EventKind = "step"
)

// Fate says what became of a search node.
type Fate string

// The fates of a node.
const (
	NodeBranched   Fate = "branched"
	NodeInfeasible Fate = "infeasible"
	// NodeDominated means that its bound could not beat the incumbent.
	NodeDominated Fate = "dominated"
	// NodeSolved means that its best bilevel feasible point was found.
	NodeSolved Fate = "solved"
	// NodeDropped means that it was closed without a proof.
	NodeDropped Fate = "dropped"
)

// Event is one entry of a trace. Objective values are in the model's own
// sense, and NaN where they do not exist.
type Event struct {
	Kind EventKind
	// Node numbers start at 1, and the root's Parent is 0. Iteration also starts at 1.
	Node, Parent, Iteration int
	// Label is short: a node's branching decision, a cut's family, or a step's name.
	Label string
	Fate  Fate
	// Value is the leader's objective in the relaxation or at the point reported.
	Value float64
	// Point is indexed by [model.Var], or nil.
	Point []float64
	// Cut is the inequality of a CutEvent, where it can be written in the problem's variables.
	Cut *model.Row
	// Text is a sentence for the reader, and Data holds further figures by name.
	Text string
	Data map[string]float64

	// The state of the whole solve, which [Run.Emit] fills in.
	Incumbent, Bound float64
	Nodes            int64
	Seconds          float64
}
