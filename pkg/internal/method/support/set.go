package support

import (
	"iter"
	"math/bits"
)

// set holds binaries, by their position among the leader's columns.
type set []uint64

func newSet(size int) set { return make(set, (size+63)/64) }

func (s set) add(k int)      { s[k/64] |= 1 << (k % 64) }
func (s set) remove(k int)   { s[k/64] &^= 1 << (k % 64) }
func (s set) has(k int) bool { return s[k/64]&(1<<(k%64)) != 0 }

// common counts the members that two sets share.
func (s set) common(other set) (count int) {
	for w, word := range s {
		count += bits.OnesCount64(word & other[w])
	}
	return count
}

func (s set) intersect(other set) {
	for w := range s {
		s[w] &= other[w]
	}
}

func (s set) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
