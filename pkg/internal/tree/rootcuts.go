package tree

import (
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

const (
	maxCutRounds   = 12
	gomoryPerRound = 10
	// worthKeeping is the relative gain in the bound for which cuts may slow down every node.
	worthKeeping = 2e-3
	// A round is idle if it adds less than idleShare of all rounds' gain, plus idleGain of the bound.
	idleShare, idleGain = 0.02, 1e-5
)

// RootCuts runs rounds of general cuts at the root, and takes them out again if they do not pay.
type RootCuts struct {
	rounds, idle, kept int
	first, last        float64
	done               bool
}

// Round returns the cuts to add now. It may instead drop earlier ones, which changes the node.
func (r *RootCuts) Round(w *Worker) []*milp.Row {
	if r.done || w.Depth > 0 {
		return nil
	}
	if r.rounds == 0 {
		r.first, r.last, r.kept = w.Value, w.Value, len(w.cuts)
	} else if w.Value-r.last > idleShare*(w.Value-r.first)+idleGain*math.Abs(w.Value) {
		r.idle = 0
	} else {
		r.idle++
	}
	r.last = w.Value
	var cuts []*milp.Row
	r.rounds++
	if r.rounds <= maxCutRounds && r.idle < 2 {
		cuts = w.CoverCuts()
		if len(cuts) < 3 || r.idle > 0 {
			cuts = append(cuts, w.GomoryCuts(gomoryPerRound)...)
		}
	}
	r.done = len(cuts) == 0
	if r.done && len(w.cuts) > r.kept && w.Value-r.first < worthKeeping*max(1, math.Abs(w.Value)) {
		w.dropCuts(r.kept)
	}
	return cuts
}
