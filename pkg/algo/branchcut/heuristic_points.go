package branchcut

import (
	"math"
	"slices"
)

// hardWork is the tree's work, in pivots times the LP's size, from which a problem counts as hard. It is about a second.
var hardWork = 3e7

const (
	// The tree's work counts in full from a gap of wideGap. Below it better points are worth less, down to leastWeight.
	wideGap, leastWeight = 0.05, 0.1
	// idleShare is the part of that work which each search may spend without a success, and needyShare the part while there is no point at all.
	idleShare, needyShare = 0.4, 4
)

// pointSearch looks for good points in short steps.
type pointSearch interface {
	named
	closer
	// step reports false if there is nothing to try at present.
	step(n *Node) (acted bool, err error)
	account() *ration
}

// ration is the work of a search for points, in the unit of hardWork.
type ration struct {
	spent, spentAtSuccess float64
}

func (r *ration) account() *ration { return r }

func (r *ration) idle() float64 { return r.spent - r.spentAtSuccess }

// allows grants a share of the tree's work since the last success, and twice what had led to that success.
func (r *ration) allows(n *Node) bool {
	share := idleShare
	if n.run.Cutoff() == inf {
		share = needyShare
	}
	work := n.treeWork() * min(max(n.run.Gap()/wideGap, leastWeight), 1)
	return work >= hardWork && r.idle() <= share*work+2*r.spentAtSuccess
}

func (r *ration) succeed(n *Node) { r.spentAtSuccess, n.workAtSuccess = r.spent, n.treeWork() }

func (n *Node) treeWork() float64 {
	w, o := n.worker, n.oracle
	return float64(w.Iterations)*float64(len(w.Lower)) + float64(o.work)*float64(len(o.cols)+len(o.problem.Rows))
}

// pointSearches take turns, once the problem has shown itself hard. The one that has spent least since its last success goes next.
type pointSearches []pointSearch

func (pointSearches) Name() string { return "the search for points" }

func (all pointSearches) Improve(n *Node) error {
	if n.treeWork() < hardWork || math.IsInf(n.worker.Value, -1) {
		return nil
	}
	resting, cutoff := make([]bool, len(all)), n.run.Cutoff()
	for n.run.Err() == nil {
		next := none
		for k, s := range all {
			if !resting[k] && s.account().allows(n) && (next == none || s.account().idle() < all[next].account().idle()) {
				next = k
			}
		}
		if next == none {
			break
		}
		n.caller = all[next].Name()
		acted, err := all[next].step(n)
		if err != nil {
			return err
		}
		resting[next] = !acted
		if n.run.Cutoff() < cutoff {
			cutoff = n.run.Cutoff()
			clear(resting)
		}
	}
	return n.run.Err()
}

// equipForPoints adds the searches for points that are not switched off.
func (c *workers) equipForPoints(t *techniques, p *plan) {
	all := pointSearches{&greedyStart{}, &localSearch{}}
	if p.game == nil { // a game's high point says nothing about a decision
		master := &sharedMaster{}
		c.resources = append(c.resources, master)
		for _, kind := range []neighbourhood{&dive{share: firstShare}, &release{share: firstShare}, &core{size: firstCore}} {
			all = append(all, &neighbourhoodSearch{neighbourhood: kind, master: master})
		}
	}
	all = slices.DeleteFunc(all, func(s pointSearch) bool { return !c.algorithm.uses(s.Name()) })
	for _, s := range all {
		c.resources = append(c.resources, s)
	}
	t.heuristics = append(t.heuristics, all)
}
