package branchcut

import (
	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/tree"
)

// fewFacets is the most ways out of a reply for which branching on them beats branching on a fractional column.
const fewFacets = 3

// tenderBrancher follows Xu and Wang (2014), one row at a time. Given a better reply, it branches on a tender
// that can shut it out: one child does so, and the other is a step closer to having the follower's cost capped.
type tenderBrancher struct{}

func (tenderBrancher) Name() string { return tenderBranching }

func (tenderBrancher) Branch(n *Node) error {
	if n.better == nil {
		return nil
	}
	w, facets := n.worker, n.escapes(n.better)
	fractional := len(w.Fractional(w.Integers())) > 0
	if fractional && len(facets) > fewFacets {
		return nil
	}
	n.neighbours()
	best, bestScore := none, 0.0
	for k, f := range facets {
		t := &n.plan.tenders[f.tender]
		if t.index == none {
			return nil
		}
		if score := 1 / (f.limit + 1 - f.sign*n.tenderValues[f.tender]); best == none || score > bestScore {
			best, bestScore = k, score
		}
	}
	if best == none {
		return nil
	}
	f := facets[best]
	t := &n.plan.tenders[f.tender]
	if !n.linkingIntegral() && w.Depth > 0 && w.Decision[0].Index == t.index && certify.DelicateTerms(t.Part.Value) {
		return nil // between two integer points, such a tender would be stepped through unit by unit
	}
	if f.sign*t.sign > 0 {
		w.AddChild(tree.AtMost(t.index, f.limit))
		w.AddChild(tree.AtLeast(t.index, f.limit+1))
	} else {
		w.AddChild(tree.AtLeast(t.index, -f.limit))
		w.AddChild(tree.AtMost(t.index, -f.limit-1))
	}
	return nil
}
