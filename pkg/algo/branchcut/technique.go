package branchcut

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/method/valuefunction"
	"stackelberg.example/bilevel/pkg/internal/pipeline"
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

type named interface{ Name() string }

// The names by which [Algorithm.Without] switches techniques off.
const (
	preprocessing      = "preprocessing"
	dominance          = "dominance"
	followerBound      = "follower-bound"
	generalCuts        = "general-cuts"
	interdiction       = "interdiction"
	improvingDirection = "improving-direction"
	improvingSolution  = "improving-solution"
	hypercube          = "hypercube"
	bestTie            = method.BestTieName
	localMoves         = "local-search"
	greedy             = "greedy"
	diving             = "diving"
	coreSearch         = "core-search"
	releaseSearch      = "release-search"
	tenderBranching    = "tender-branching"
	linkingBranching   = "linking-branching"
)

// Techniques lists the built-in techniques that [Algorithm.Without] can switch off.
func Techniques() []string {
	return append(pipeline.Names(), preprocessing, dominance, complementarity.Name, valuefunction.Name, followerBound, generalCuts, interdiction,
		improvingDirection, improvingSolution, hypercube, complementarity.StrongDualityName, bestTie,
		greedy, localMoves, diving, coreSearch, releaseSearch, tenderBranching, linkingBranching)
}

// techniques is one worker's plug-ins, in the order they are asked.
type techniques struct {
	heuristics []Heuristic
	separators []Separator
	branchers  []Brancher
}

// apply runs the heuristics, the separators if cuts are still wanted, and the branching rules, until one changes the node.
func (t *techniques) apply(n *Node, cuts bool) error {
	err := each(n, t.heuristics, Heuristic.Improve)
	if err == nil && cuts {
		err = each(n, t.separators, Separator.Separate)
	}
	if err == nil {
		err = each(n, t.branchers, Brancher.Branch)
	}
	return err
}

func each[T named](n *Node, list []T, call func(T, *Node) error) error {
	for _, technique := range list {
		if n.worker.Decided() {
			break
		}
		n.caller = technique.Name()
		if err := call(technique, n); err != nil {
			return fmt.Errorf("%s: %w", n.caller, err)
		}
		if n.worker.Closed() {
			n.counts[n.caller]++
		}
	}
	return nil
}

// closeAll closes those of the models that were loaded.
func closeAll(models ...milp.Model) {
	for _, m := range models {
		if m != nil {
			m.Close()
		}
	}
}
