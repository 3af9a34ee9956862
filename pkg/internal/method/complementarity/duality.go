package complementarity

import (
	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
)

// dualityCuts are the inequality of Kleinert, Labbé, Plein and Schmidt (2021), written for the node's
// bounds on the leader. Without it nothing ties the multipliers to the point until a pair is branched on.
type dualityCuts struct {
	lower, upper []float64
	coefs        []float64
}

func (c *dualityCuts) separate(run *reformulate.Run, w *tree.Worker, system *kkt.System) {
	f := run.Form
	if w.Depth > 0 && (w.Decision[0].Index >= len(f.Cost) || f.IsFollower[w.Decision[0].Index]) {
		return // the leader's bounds are the parent's
	}
	c.lower, c.upper = append(c.lower[:0], f.Lower...), append(c.upper[:0], f.Upper...)
	for _, j := range f.Linking {
		c.lower[j], c.upper[j] = w.Lower[j], w.Upper[j]
	}
	row, ok := system.StrongDuality(c.lower, c.upper)
	if !ok {
		return
	}
	c.coefs = append(c.coefs[:0], make([]float64, len(w.X))...)
	for k, j := range row.Index {
		c.coefs[j] = -row.Value[k]
	}
	if cut := w.TidyCut(c.coefs, -row.Upper); cut != nil {
		w.AddCut(cut)
		run.Count(StrongDualityName, 1)
		method.ReportCut(run, w, StrongDualityName, *cut)
	}
}
