package branchcut

import "math"

// linkingBrancher prefers fractional linking variables to all others, which
// leads sooner to nodes where the follower's problem is fixed.
type linkingBrancher struct{}

func (linkingBrancher) Name() string { return linkingBranching }

func (linkingBrancher) Branch(n *Node) error {
	open := 0
	for _, j := range n.run.Form.Linking {
		if n.worker.Lower[j] < n.worker.Upper[j] {
			open++
		}
	}
	if n.plan.game == nil && open > int(knob("LO", 25)) {
		return nil
	}
	if candidates := n.worker.Fractional(n.run.Form.Linking); len(candidates) > 0 {
		return n.worker.Branch(candidates)
	}
	if n.plan.game != nil || n.better != nil {
		n.splitLinking()
	}
	return nil
}

// splitLinking branches on the unfixed linking column with the widest range, at its integral LP value.
func (n *Node) splitLinking() {
	w, best, bestScore := n.worker, none, 0.0
	for _, j := range n.plan.form.Linking {
		if w.Lower[j] == w.Upper[j] {
			continue
		}
		if score := n.influence(j); best == none || score > bestScore {
			best, bestScore = j, score
		}
	}
	w.SplitAround(best, math.Round(w.X[best]))
}

// influence rates a linking column by how far it can move the tenders out of the better response's windown.
func (n *Node) influence(j int) float64 {
	w, score := n.worker, 1e-6*min(n.worker.Upper[j]-n.worker.Lower[j], 1e3)
	if n.better == nil {
		return score
	}
	rise, fall := min(w.Upper[j]-w.X[j], 1e6), min(w.X[j]-w.Lower[j], 1e6)
	for _, e := range n.plan.inTenders[j] {
		more, less := e.coef*rise, e.coef*fall
		if e.coef < 0 {
			more, less = -less, -more
		}
		window, value := n.better.windows[e.row], n.tenderValues[e.row]
		score += min(more/(window.upper+1-value), 2) + min(less/(value-window.lower+1), 2)
	}
	if w.X[j] > w.Lower[j] {
		score *= knob("NZ", 1)
	}
	return score
}
