package branchcut

import "stackelberg.example/bilevel/pkg/internal/kkt"

// strongDualityCuts are the inequality of Kleinert, Labbé, Plein and Schmidt (2021), written for the node's
// bounds on the leader. Without it nothing ties the multipliers to the point until a pair is branched on.
type strongDualityCuts struct {
	system       *kkt.System
	lower, upper []float64
	coefs        []float64
}

func (*strongDualityCuts) Name() string { return strongDuality }

func (c *strongDualityCuts) Separate(n *Node) error {
	f, w := n.run.Form, n.worker
	if w.Depth > 0 && (w.Decision[0].Index >= len(f.Cost) || f.IsFollower[w.Decision[0].Index]) {
		return nil // the leader's bounds are the parent's
	}
	c.lower, c.upper = append(c.lower[:0], f.Lower...), append(c.upper[:0], f.Upper...)
	for _, j := range f.Linking {
		c.lower[j], c.upper[j] = w.Lower[j], w.Upper[j]
	}
	row, ok := c.system.StrongDuality(c.lower, c.upper)
	if !ok {
		return nil
	}
	c.coefs = append(c.coefs[:0], make([]float64, len(w.X))...)
	for k, j := range row.Index {
		c.coefs[j] = -row.Value[k]
	}
	n.addCut(w.TidyCut(c.coefs, -row.Upper))
	return nil
}
