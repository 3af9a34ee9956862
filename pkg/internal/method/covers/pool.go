package covers

import (
	"math/bits"
	"slices"
)

// set is a set of sides, a bit for each.
type set []uint64

func newSet(sides int) set { return make(set, sides/64+1) }

func (s set) add(k int)      { s[k/64] |= 1 << (k % 64) }
func (s set) has(k int) bool { return s[k/64]&(1<<(k%64)) != 0 }

// members appends those that are also in another set.
func (s set) members(dst []int, within set) []int {
	for w, word := range s {
		for word &= within[w]; word != 0; word &= word - 1 {
			dst = append(dst, 64*w+bits.TrailingZeros64(word))
		}
	}
	return dst
}

// poolWords is the size of a pool, which every node reads through.
const poolWords = 1 << 13

// pool keeps covers, which hold at every node. When it is full, one that has not been chosen lately gives way.
type pool struct {
	words  []uint64
	chosen []bool
	hand   int
}

func (p *pool) at(place, width int) set { return p.words[place*width:][:width] }

func (p *pool) add(cover set) {
	if len(p.words) < poolWords {
		p.words, p.chosen = append(p.words, cover...), append(p.chosen, false)
		return
	}
	for ; p.chosen[p.hand]; p.hand = (p.hand + 1) % len(p.chosen) {
		p.chosen[p.hand] = false
	}
	copy(p.at(p.hand, len(cover)), cover)
	p.hand = (p.hand + 1) % len(p.chosen)
}

// lightest returns the cover of least weight below a limit among those that miss the met sides, or nil. Only open sides weigh.
func (p *pool) lightest(met, open set, weights []float64, limit float64) (set, float64) {
	best, width := -1, len(met)
	for place := range p.chosen {
		cover, hit := p.at(place, width), uint64(0)
		for w, word := range cover {
			hit |= word & met[w]
		}
		if hit != 0 {
			continue
		}
		if weight := cover.weight(open, weights, limit); weight < limit {
			best, limit = place, weight
		}
	}
	if best < 0 {
		return nil, limit
	}
	p.chosen[best] = true
	return slices.Clip(p.at(best, width)), limit
}

// weight adds up the weights of the members within another set, and may stop at a limit.
func (s set) weight(within set, weights []float64, limit float64) (sum float64) {
	for w, word := range s {
		for word &= within[w]; word != 0 && sum < limit; word &= word - 1 {
			sum += weights[64*w+bits.TrailingZeros64(word)]
		}
	}
	return sum
}
