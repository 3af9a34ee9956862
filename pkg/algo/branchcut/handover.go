package branchcut

import (
	"errors"

	"stackelberg.example/bilevel/pkg/internal/method/valuefunction"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// errHandOver interrupts a tree whose work goes into the high-point relaxation and not into the follower's optimality.
var errHandOver = errors.New("the high-point problem is the hard part")

// The tree hands over after this many pivots times the LP's size, which is a few seconds,
// if it has met a better reply at fewer than this share of its nodes.
var handOverWork, handOverShare = 3e8, 0.01

// handOverDelay keeps the tree going while its searches for points succeed, since the master gives none until it ends.
const handOverDelay = 4

// wantsHandOver reports whether a full MILP solver is at hand and is likely to do better than the tree.
func (s *valueSearch) wantsHandOver() bool {
	w := s.node.worker
	if !s.mayHandOver || w.Depth == 0 || float64(w.Iterations)*float64(len(w.Lower)) < handOverWork+handOverDelay*s.node.workAtSuccess {
		return false
	}
	s.mayHandOver = false // decided once
	if float64(s.replies) > handOverShare*float64(s.nodes) {
		return false
	}
	_, err := engines.Open("highs")
	return err == nil
}

// handOver gives the relaxation, with the bounds that the root found, to HiGHS. It reports whether that ended the solve.
func handOver(n *Node) (done bool, err error) {
	engine, err := engines.Open("highs")
	if err != nil {
		return false, err
	}
	relaxation := n.plan.relaxation.Clone()
	n.worker.RootBounds(relaxation.Lower, relaxation.Upper)
	master, err := valuefunction.NewMaster(n.run, relaxation, engine, n.run.Engine)
	if err != nil {
		return false, err
	}
	defer master.Close()
	return master.Solve()
}
