package branchcut

import (
	"errors"
	"fmt"

	"stackelberg.example/bilevel/pkg/milp"
)

// Separator is a family of cuts. It calls [Node.AddCut] for those it finds, and the node is then solved again.
type Separator interface {
	Name() string
	Separate(n *Node) error
}

// Heuristic looks for good points and hands them to [Node.Try].
type Heuristic interface {
	Name() string
	Improve(n *Node) error
}

// Brancher is a branching rule. It calls [Node.Split], or leaves the node to the next rule.
type Brancher interface {
	Name() string
	Branch(n *Node) error
}

// The names by which [Algorithm.Without] switches techniques off.
const (
	preprocessing      = "preprocessing"
	followerBound      = "follower-bound"
	improvingSolution  = "improving-solution"
	improvingDirection = "improving-direction"
	interdiction       = "interdiction"
	dominance          = "dominance"
	knapsackProgram    = "knapsack"
	generalCuts        = "general-cuts"
	tenderBranching    = "tender-branching"
	linkingBranching   = "linking-branching"
)

// Techniques lists the built-in techniques that [Algorithm.Without] can switch off.
func Techniques() []string {
	return []string{preprocessing, followerBound, improvingSolution, improvingDirection, interdiction, dominance, knapsackProgram, generalCuts, strongDuality, bestTie, tenderBranching, linkingBranching}
}

// techniques is one worker's plug-ins, in the order they are asked.
type techniques struct {
	separators     []Separator
	heuristics     []Heuristic
	branchers      []Brancher
	boundsFollower bool
}

// improveAndSeparate runs the heuristics, then the separators until one changes the node.
func (t *techniques) improveAndSeparate(n *Node, cuts bool) error {
	for _, h := range t.heuristics {
		if err := n.call(h.Name(), h.Improve); err != nil || n.worker.Decided() {
			return err
		}
	}
	for _, s := range t.separators {
		if !cuts {
			break
		}
		if err := n.call(s.Name(), s.Separate); err != nil || n.worker.Decided() {
			return err
		}
	}
	return nil
}

func (t *techniques) branch(n *Node) error {
	for _, b := range t.branchers {
		if err := n.call(b.Name(), b.Branch); err != nil || n.worker.Decided() {
			return err
		}
	}
	return nil
}

func (n *Node) call(name string, technique func(*Node) error) error {
	n.caller = name
	if err := technique(n); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// ignoreDoubt is for optional subproblems, whose failure only costs a cut or a point.
func ignoreDoubt(err error) error {
	if errors.Is(err, milp.ErrDoubtful) {
		return nil
	}
	return err
}
