package branchcut

// linkingBrancher prefers fractional linking variables to all others, which
// leads sooner to nodes where the follower's problem is fixed.
type linkingBrancher struct{}

func (linkingBrancher) Name() string { return linkingBranching }

func (linkingBrancher) Branch(n *Node) error {
	if knob("LB", 0) == 0 {
		return nil
	}
	if candidates := n.worker.Fractional(n.run.Form.Linking); len(candidates) > 0 {
		return n.worker.Branch(candidates)
	}
	return nil
}
