package tree

import (
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// solveLP brings the LP's bounds up to date and solves it.
func (w *Worker) solveLP(limits milp.Limits) (milp.Solution, error) {
	w.syncBounds()
	solution, err := w.lp.SolveLP(w.ctx, limits)
	w.Iterations += solution.Iterations
	w.hasBasis, w.strayed = false, false
	return solution, err
}

func (w *Worker) syncBounds() {
	count := len(w.lpLower)
	lower, upper, lpUpper := w.Lower[:count], w.Upper[:count], w.lpUpper[:count]
	for v, lpLower := range w.lpLower {
		if lpLower != lower[v] || lpUpper[v] != upper[v] {
			w.setLPBounds(v, lower[v], upper[v])
		}
	}
}

func (w *Worker) setLPBounds(v int, lower, upper float64) {
	w.lpLower[v], w.lpUpper[v] = lower, upper
	if v < w.n {
		w.lp.SetBounds(v, lower, upper)
	} else {
		w.lp.SetRowBounds(v-w.n, lower, upper)
	}
}

// restoreBounds gives the LP the problem's own bounds again.
func (w *Worker) restoreBounds() {
	p := w.problem
	for j := range w.n {
		if w.lpLower[j] != p.Lower[j] || w.lpUpper[j] != p.Upper[j] {
			w.setLPBounds(j, p.Lower[j], p.Upper[j])
		}
	}
	for i := range p.Rows {
		if r := &p.Rows[i]; w.lpLower[w.n+i] != r.Lower || w.lpUpper[w.n+i] != r.Upper {
			w.setLPBounds(w.n+i, r.Lower, r.Upper)
		}
	}
}

// Basis is that of the node's LP: columns, rows, then cuts. It is valid until the LP changes.
func (w *Worker) Basis() []milp.BasisStatus {
	if !w.hasBasis {
		w.basis, w.hasBasis = w.lp.Basis(w.basis[:0]), true
	}
	return w.basis
}

// row returns a row of the LP, which may be a cut.
func (w *Worker) row(i int) *milp.Row {
	if base := len(w.problem.Rows); i >= base {
		return w.cuts[i-base]
	}
	return &w.problem.Rows[i]
}

// rowCount is the number of rows in the LP, cuts included.
func (w *Worker) rowCount() int { return len(w.problem.Rows) + len(w.cuts) }

// AddCut adds an inequality that is valid in the node's subtree. It is dropped once it is slack.
func (w *Worker) AddCut(cut *milp.Row) {
	w.scratch.cutRow[0] = *cut
	w.lp.AddRows(w.scratch.cutRow[:]...)
	w.cuts, w.changed, w.hasBasis = append(w.cuts, cut), true, false
}

// dropCuts removes all cuts but the first few, and has the LP solved again.
func (w *Worker) dropCuts(keep int) {
	w.keepCuts(keep)
	w.changed = true
}

func (w *Worker) keepCuts(count int) {
	rows := w.scratch.rows[:0]
	for k := count; k < len(w.cuts); k++ {
		rows = append(rows, len(w.problem.Rows)+k)
	}
	w.scratch.rows = rows
	if len(rows) > 0 {
		w.lp.DeleteRows(rows...)
		w.cuts, w.hasBasis = w.cuts[:count], false
	}
}

// loadCuts makes the LP hold exactly the given cuts.
func (w *Worker) loadCuts(cuts []*milp.Row) {
	common := 0
	for common < min(len(cuts), len(w.cuts)) && cuts[common] == w.cuts[common] {
		common++
	}
	w.keepCuts(common)
	for _, cut := range cuts[common:] {
		w.AddCut(cut)
	}
}

// dropSlackCuts removes the cuts that do not hold the LP's solution, but never the root's.
func (w *Worker) dropSlackCuts() {
	if len(w.cuts) == 0 {
		return
	}
	base := len(w.problem.Rows)
	status, rows, kept := w.Basis()[w.n+base:], w.scratch.rows[:0], w.cuts[:0]
	for k, cut := range w.cuts {
		if status[k] == milp.Basic && (w.Depth == 0 || !slices.Contains(w.search.lasting, cut)) {
			rows = append(rows, base+k)
		} else {
			kept = append(kept, cut)
		}
	}
	w.scratch.rows, w.cuts = rows, kept
	if len(rows) > 0 {
		w.lp.DeleteRows(rows...)
		w.hasBasis = false
	}
	if w.Depth == 0 {
		w.search.lasting = append(w.search.lasting[:0], kept...)
	}
}
