package budget

import (
	"slices"
	"sync/atomic"

	"stackelberg.example/bilevel/internal/parallel"
)

// team shares the proof among threads. A searcher gives a child away whenever another one is idle.
type team struct {
	// nodes numbers the nodes of a trace.
	nodes atomic.Int64
	parallel.Pool[subtree]
}

// prove searches all decisions, with the given searcher and one more for each further thread that gets work.
func (g *game) prove(first *searcher) error {
	t, searchers := &team{}, make([]*searcher, max(g.run.Options.Threads, 1))
	searchers[0] = first
	defer func() {
		for _, s := range searchers[1:] {
			if s != nil {
				s.close()
			}
		}
	}()
	return t.Run(len(searchers), []subtree{{open: g.allItems(), left: g.Most}}, func(k int, sub subtree) error {
		if searchers[k] == nil {
			s, err := newSearcher(g)
			if err != nil {
				return err
			}
			searchers[k] = s
		}
		searchers[k].team = t
		return searchers[k].search(sub)
	})
}

func (g *game) allItems() []int {
	items := make([]int, len(g.Items))
	for item := range items {
		items[item] = item
	}
	return items
}

// take accepts a copy of a subtree if a searcher is idle, unless the subtree is too small to repay a start from the origin.
func (t *team) take(sub subtree) bool {
	if !t.Hungry() || sub.left < 2 && len(sub.decision) > 1 {
		return false
	}
	sub.decision, sub.open = slices.Clone(sub.decision), slices.Clone(sub.open)
	t.Give(sub)
	return true
}
