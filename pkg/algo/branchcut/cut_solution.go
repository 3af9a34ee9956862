package branchcut

// solutionCuts are intersection cuts from an improving solution (Fischetti, Ljubić, Monaci and
// Sinnl 2017). No bilevel feasible point costs the follower more than a reply while every
// tender is within its feasible range, or less than 1 outside it. The tenders involved must be integers.
type solutionCuts struct{ intersection }

func (*solutionCuts) Name() string { return improvingSolution }

func (c *solutionCuts) Separate(n *Node) error {
	r := n.better
	if r == nil {
		return nil
	}
	facets := n.escapes(r)
	for _, f := range facets {
		if !n.plan.tenders[f.tender].Integral {
			return nil
		}
	}
	n.neighbours()
	c.begin(n.worker)
	c.addFacet(*n.plan.valueRow(), -1, n.followerCost-r.cost)
	for _, f := range facets {
		c.addFacet(n.plan.tenders[f.tender].Part, f.sign, f.limit+1-f.sign*n.tenderValues[f.tender])
	}
	n.addCut(c.finish())
	return nil
}
