package branchcut

import "slices"

// localSearch moves one linking variable of the incumbent by a unit, or two that share a row, and asks the follower.
type localSearch struct {
	ration
	trial  decisionTrial
	rowsOf [][]int
	// point is the incumbent that the moves start from. The search goes on where it stopped, with the pair (first, second).
	point         []float64
	moves         []move
	first, second int
}

func (*localSearch) Name() string { return localMoves }

func (h *localSearch) Close() { h.trial.close() }

func (h *localSearch) step(n *Node) (acted bool, err error) {
	f, best := n.run.Form, n.run.Best()
	if best == nil {
		return false, nil
	}
	if h.rowsOf == nil {
		h.rowsOf = rowsOfColumns(f)
	}
	if h.point == nil || &best[0] != &h.point[0] {
		h.point, h.moves, h.first, h.second = best, movesFrom(f, best), none, 0
		h.spent += float64(len(h.moves))
	}
	taken := h.next()
	if taken == nil {
		return false, nil
	}
	decision := after(best, taken...)
	h.spent += float64(len(decision))
	if slices.ContainsFunc(taken, func(m move) bool { return !mayHold(f, h.rowsOf[m.col], decision, &h.spent) }) {
		return true, nil
	}
	_, err = h.trial.judge(n, &h.ration, decision, n.run.Cutoff())
	return true, err
}

// next takes the single moves and then the pairs. It returns nil after the last.
func (h *localSearch) next() []move {
	for ; h.first < len(h.moves); h.first, h.second = h.first+1, h.first+2 {
		for h.second < len(h.moves) {
			m := h.moves[h.second]
			h.second++
			h.spent++
			if h.first == none {
				return []move{m}
			}
			if h.interact(h.moves[h.first], m) {
				return []move{h.moves[h.first], m}
			}
		}
	}
	return nil
}

func (h *localSearch) interact(a, b move) bool {
	return a.col != b.col && slices.ContainsFunc(h.rowsOf[a.col], func(i int) bool {
		_, shared := slices.BinarySearch(h.rowsOf[b.col], i)
		return shared
	})
}
