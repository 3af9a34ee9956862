package budget

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

const (
	// trialShare is the share of the work that pinning gets where it has not paid.
	trialShare = 0.02
	// pinnedWorth is the work of a decision that pinning rules out, against that of an average one. The items that can be pinned are the mild ones.
	pinnedWorth = 0.5
)

// pinning decides by the work so far where pinning pays.
type pinning struct {
	// accounts are by the number of items left to add.
	accounts []account
	trial    []*detour
}

// account has the work spent on pinning and the decisions that it saved, and the work spent on the other decisions of the same nodes and their number.
type account struct{ spent, saved, searchWork, searched float64 }

func (a *account) pays() bool {
	return a.spent <= a.searchWork*(trialShare+pinnedWorth*a.saved/(1+a.searched))
}

// pin looks for a reply within the allowed damage that is feasible whichever of many items are chosen. No decision that adds only
// those needs a search. It moves them to the end of the order, and returns the number of the others.
func (s *searcher) pin(order []*detour, left int, allowed float64) int {
	t, account := s.t, &s.pinning.accounts[left]
	if !account.pays() {
		return len(order)
	}
	trial := append(s.pinning.trial[:0], order...)
	s.pinning.trial = trial
	slices.Reverse(trial)
	slices.SortStableFunc(trial, func(a, b *detour) int { return cmp.Compare(math.Abs(a.need), math.Abs(b.need)) })
	before := t.work
	t.save()
	for _, d := range trial {
		if s.run.Err() == nil {
			s.tryPin(d.item, allowed)
		}
	}
	feasible := t.accurate() && t.mostViolated(1, len(t.value)) == none
	t.revert()
	t.forget()
	free, kept := order[:0], trial[:0]
	for _, d := range order {
		if feasible && s.stances[d.item] == pinned {
			kept = append(kept, d)
		} else {
			free = append(free, d)
		}
		s.stances[d.item] = spared
	}
	copy(order[len(free):], kept)
	saved := structure.Subsets(len(kept), left) - 1
	account.spent, account.saved, s.pinnedOut = account.spent+t.work-before, account.saved+saved, s.pinnedOut+saved
	return len(free)
}

// tryPin pins one more item, if the reply can be repaired for that within the allowed damage.
func (s *searcher) tryPin(item int, allowed float64) {
	t := s.t
	s.stances[item] = pinned
	if t.rebound(item, s.stances) {
		return
	}
	t.save()
	defer t.forget()
	t.follow(item)
	if t.repair(allowed, allowed) && t.value[0] <= allowed {
		return
	}
	t.revert()
	s.stances[item] = spared
	t.rebound(item, s.stances)
}

// book enters the search of a node's children.
func (p *pinning) book(l *level, left int, work float64) {
	p.accounts[left].searchWork += work
	p.accounts[left].searched += structure.Subsets(len(l.items), left) - structure.Subsets(l.pinned, left)
}
