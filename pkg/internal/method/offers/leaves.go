package offers

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

const (
	// lookahead is how many pairs in a row may be tried in vain.
	lookahead = 4
	// mostSolved is how many of a list's leaves keep their solutions.
	mostSolved = 20_000
)

// leaf is a node of a round's tree. Its bound and its children hold for every box within its own, so the search's nodes share it.
type leaf struct {
	fixes *fix
	box   *box
	bound float64
	// quantities and prices are nil if they were dropped to save memory.
	quantities, prices *half
	children           []*leaf
	branched           bool
}

// leaves covers the points of a round that may still matter. The least bound is last.
type leaves []*leaf

func (list leaves) best() *leaf { return list[len(list)-1] }

func (list leaves) with(next *leaf) leaves {
	if next == nil {
		return list
	}
	return slices.Insert(list, sort.Search(len(list), func(k int) bool { return list[k].bound < next.bound }), next)
}

func (list leaves) below(limit float64) leaves {
	return list[sort.Search(len(list), func(k int) bool { return list[k].bound < limit }):]
}

// solved fills in the halves that a leaf lacks. It returns nil if the leaf is empty.
func (l *clearing) solved(ctx context.Context, next leaf) (_ *leaf, err error) {
	if next.quantities == nil {
		next.quantities, err = l.solveQuantities(ctx, next.fixes)
		if next.quantities == nil {
			return nil, err
		}
	}
	if next.prices == nil {
		next.prices, err = l.solveDuals(ctx, next.fixes, *next.box)
		if next.prices == nil {
			return nil, err
		}
	}
	next.bound = max(next.bound, next.quantities.cost+next.prices.cost)
	return &next, nil
}

// pair is a broken complementarity condition: a variable's end has a price, and is not reached.
type pair struct {
	variable int
	upper    bool
	// weight is the price times the distance.
	weight float64
}

func (l *clearing) brokenPairs(at *leaf, b box) (pairs []pair) {
	for v, s := range l.states(at.fixes) {
		value := at.quantities.values[v]
		lower, upper := l.ends(v)
		switch least, greatest := l.priceRange(v, at.prices, b); {
		case least > exact && s&(atLower|unpricedLower) == 0 && inside(value, lower, 1):
			pairs = append(pairs, pair{variable: v, weight: least * (value - lower)})
		case greatest < -exact && s&(atUpper|unpricedUpper) == 0 && inside(value, upper, -1):
			pairs = append(pairs, pair{variable: v, upper: true, weight: greatest * (value - upper)})
		}
	}
	return pairs
}

// fits reports whether a leaf's prices obey its fixes within a box.
func (l *clearing) fits(at *leaf, b box) bool {
	states := l.states(at.fixes)
	return !slices.ContainsFunc(l.own, func(j int) bool {
		least, greatest := l.priceRange(j, at.prices, b)
		return states[j]&unpricedLower != 0 && least > exact || states[j]&unpricedUpper != 0 && greatest < -exact
	})
}

// advance replaces the best leaf by better ones, and reports whether it did. If not, that leaf is optimal for the round within the box.
// Leaves from limit on are of no interest.
func (l *clearing) advance(ctx context.Context, list leaves, b *box, limit float64) (_ leaves, moved bool, err error) {
	best, rest := list.best(), list[:len(list)-1]
	if best.prices == nil || best.box != b && !l.fits(best, *b) {
		again, err := l.solved(ctx, leaf{fixes: best.fixes, box: b, bound: best.bound, quantities: best.quantities})
		return rest.with(again), true, err
	}
	if !best.branched {
		pairs := l.brokenPairs(best, *best.box)
		if len(pairs) == 0 && best.box != b {
			best = &leaf{fixes: best.fixes, box: b, bound: best.bound, quantities: best.quantities, prices: best.prices}
			pairs = l.brokenPairs(best, *b)
		}
		if len(pairs) == 0 {
			return list, false, nil
		}
		if best.children, err = l.branch(ctx, best, pairs, limit); err != nil {
			return list, false, err
		}
		best.branched = true
	}
	for _, child := range best.children {
		rest = rest.with(child)
		if len(rest) > mostSolved {
			far := &rest[len(rest)-mostSolved]
			*far = &leaf{fixes: (*far).fixes, box: (*far).box, bound: (*far).bound}
		}
	}
	return rest, true, nil
}

// split solves the children of a pair: one in which the end is reached, and one in which it has no price.
func (l *clearing) split(ctx context.Context, at *leaf, p pair) (children [2]*leaf, err error) {
	reached, unpriced := atLower|unpricedUpper, unpricedLower
	if p.upper {
		reached, unpriced = atUpper|unpricedLower, unpricedUpper
	}
	children[0], err = l.solved(ctx, leaf{fixes: &fix{at.fixes, p.variable, reached}, box: at.box, bound: at.bound, prices: at.prices})
	if err != nil {
		return children, err
	}
	children[1], err = l.solved(ctx, leaf{fixes: &fix{at.fixes, p.variable, unpriced}, box: at.box, bound: at.bound, quantities: at.quantities})
	return children, err
}

// branch tries the most promising pairs, and returns the children of the one that raises both bounds most.
func (l *clearing) branch(ctx context.Context, at *leaf, pairs []pair, limit float64) (children []*leaf, err error) {
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.weight, a.weight) })
	least, most := numeric.Rounding*(1+math.Abs(at.bound)), min(limit-at.bound, 1+math.Abs(at.bound))
	best, fruitless := 0.0, 0
	for _, p := range pairs {
		tried, err := l.split(ctx, at, p)
		if err != nil {
			return nil, err
		}
		score, open := 1.0, slices.DeleteFunc(slices.Clone(tried[:]), func(child *leaf) bool { return child == nil })
		for _, child := range tried {
			gain := most
			if child != nil {
				gain = min(child.bound-at.bound, most)
			}
			score *= max(gain, least)
		}
		fruitless++
		if score > best {
			children, best, fruitless = open, score, 0
		}
		if fruitless >= lookahead || score >= most*most {
			break
		}
	}
	return children, nil
}
