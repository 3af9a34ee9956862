package budget

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
)

// A neighbourhood of more than one item is searched if it is at most the share climbShare of all decisions, and has at most maxNeighbours.
const climbShare, maxNeighbours = 0.05, 2e6

// candidate is the best decision that local search has seen, with a cost that may be too low.
type candidate struct {
	decision []int
	cost     float64
}

func (c *candidate) cutoff() float64 { return numeric.Cutoff(c.cost, 0) }

func (c *candidate) consider(decision []int, cost float64) {
	if cost < c.cutoff() {
		c.decision, c.cost = slices.Clone(decision), cost
	}
}

// climb finds incumbents. For widths of 1, 2 and so on, it adds the best group of that many items while that
// helps, and then swaps one such group for another while that helps.
func (s *searcher) climb() error {
	defer func() { s.local = nil }()
	best, all := candidate{cost: math.Inf(1)}, structure.Subsets(len(s.Items), s.Most)
	for width := 1; width < s.Most; width++ {
		neighbours := structure.Subsets(s.Most, width) * structure.Subsets(len(s.Items), width)
		if width > 1 && (s.t == nil || neighbours > min(climbShare*all, maxNeighbours)) {
			break
		}
		s.local = &candidate{cost: math.Inf(1)}
		if err := s.grow(width); err != nil {
			return err
		}
		if err := s.swap(width, &best); err != nil {
			return err
		}
		if !slices.Equal(s.local.decision, best.decision) {
			*s.local = best
			if err := s.swap(width, &best); err != nil {
				return err
			}
		}
	}
	return nil
}

// extend searches the decisions that add at most width items to some that are kept.
func (s *searcher) extend(kept []int, width int) error {
	open := slices.DeleteFunc(s.allItems(), func(item int) bool { return slices.Contains(kept, item) })
	return s.search(subtree{decision: kept, open: open, left: min(width, s.Most-len(kept))})
}

func (s *searcher) grow(width int) error {
	for size := -1; len(s.local.decision) > size && len(s.local.decision) < s.Most; {
		size = len(s.local.decision)
		if err := s.extend(s.local.decision, width); err != nil {
			return err
		}
	}
	return nil
}

// swap improves the candidate, and has the judge settle it whenever it is the best so far.
func (s *searcher) swap(width int, best *candidate) error {
	for before := math.Inf(1); s.local.cost < before; {
		before = s.local.cost
		if before < best.cutoff() {
			*best = *s.local
			if _, err := s.settle(best.decision); err != nil {
				return err
			}
		}
		if err := s.drop(nil, s.local.decision, min(width, len(s.local.decision)), width); err != nil {
			return err
		}
	}
	return nil
}

// drop extends what is left after each way to drop count of the rest.
func (s *searcher) drop(kept, rest []int, count, width int) error {
	if count == 0 {
		return s.extend(slices.Concat(kept, rest), width)
	}
	for k := range len(rest) - count + 1 {
		if err := s.drop(slices.Concat(kept, rest[:k]), rest[k+1:], count-1, width); err != nil {
			return err
		}
	}
	return nil
}
