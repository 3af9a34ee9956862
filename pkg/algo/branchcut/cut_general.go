package branchcut

import "stackelberg.example/bilevel/pkg/internal/tree"

// rootCuts are cover and Gomory cuts for the high-point relaxation. They know nothing of the follower.
type rootCuts struct{ rounds tree.RootCuts }

func (*rootCuts) Name() string { return generalCuts }

func (c *rootCuts) Separate(n *Node) error {
	for _, cut := range c.rounds.Round(n.worker) {
		n.addCut(cut)
	}
	return nil
}
