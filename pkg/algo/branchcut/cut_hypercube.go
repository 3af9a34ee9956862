package branchcut

import (
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// hypercubeCuts are intersection cuts from the cube that reaches 1 beyond the LP's linking values (Fischetti,
// Ljubić, Monaci and Sinnl 2017). They apply once the best point with those values is known.
type hypercubeCuts struct{ intersection }

func (*hypercubeCuts) Name() string { return hypercube }

func (c *hypercubeCuts) Separate(n *Node) error {
	if !n.exhausted {
		return nil
	}
	w, linking := n.worker, n.run.Form.Linking
	c.begin(w)
	for k, j := range linking {
		column, centre := milp.Row{Index: linking[k : k+1], Value: unitCoefficient}, math.Round(w.X[j])
		if centre < w.Upper[j] {
			c.addFacet(column, 1, centre+1-w.X[j])
		}
		if centre > w.Lower[j] {
			c.addFacet(column, -1, w.X[j]-centre+1)
		}
	}
	n.addCut(c.finish())
	return nil
}
