package branchcut

import "math"

// fewLinking is the number of open linking variables from which fixing them all is within reach.
const fewLinking = 25

// linkingBrancher branches on linking variables before all others, even on integral
// ones if a better reply is known. That leads sooner to a fixed follower's problem.
type linkingBrancher struct{}

func (linkingBrancher) Name() string { return linkingBranching }

func (linkingBrancher) Branch(n *Node) error {
	if n.plan.game == nil && n.openLinking() > fewLinking {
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

// splitLinking branches on the unfixed linking column with the most influence, at its LP value.
func (n *Node) splitLinking() {
	w, best, bestScore := n.worker, none, 0.0
	for _, j := range n.plan.Form.Linking {
		if w.Lower[j] == w.Upper[j] {
			continue
		}
		if score := n.influence(j); best == none || score > bestScore {
			best, bestScore = j, score
		}
	}
	w.SplitAround(best, math.Round(w.X[best]))
}

// A column's width, up to wideRange, only breaks ties.
const widthWeight, wideRange = 1e-6, 1e3

// influence rates a linking column by how far it can move the tenders out of the better reply's feasible ranges.
func (n *Node) influence(j int) float64 {
	w, score := n.worker, widthWeight*min(n.worker.Upper[j]-n.worker.Lower[j], wideRange)
	if n.better == nil {
		return score
	}
	rise, fall := min(w.Upper[j]-w.X[j], 1e6), min(w.X[j]-w.Lower[j], 1e6)
	for _, e := range n.plan.inTenders[j] {
		more, less := e.coef*rise, e.coef*fall
		if e.coef < 0 {
			more, less = -less, -more
		}
		span, value := n.better.feasible[e.row], n.tenderValues[e.row]
		score += min(more/(span.upper+1-value), 2) + min(less/(value-span.lower+1), 2)
	}
	return score
}
