package nameindex

import (
	"hash/maphash"
	"math/bits"
)

// batchSize is about as many loads as a processor can have under way.
const batchSize = 64

// Batch collects names to look up together. The zero value is empty.
type Batch struct {
	text   []byte
	ends   []int
	hashes []uint64
	loaded uint64 // keeps the compiler from dropping the loads of warm
}

// Push adds a copy of a name, and reports whether the batch is now worth looking up.
func (b *Batch) Push(name []byte) (full bool) {
	b.text = append(b.text, name...)
	b.ends, b.hashes = append(b.ends, len(b.text)), append(b.hashes, maphash.Bytes(seed, name))
	return len(b.ends) >= batchSize
}

// Name is the k-th name. It is valid until the batch is reset.
func (b *Batch) Name(k int) []byte {
	if k == 0 {
		return b.text[:b.ends[0]]
	}
	return b.text[b.ends[k-1]:b.ends[k]]
}

// Reset empties the batch.
func (b *Batch) Reset() { b.text, b.ends, b.hashes = b.text[:0], b.ends[:0], b.hashes[:0] }

// FindAll appends the number of each name in a batch, or -1 for an unknown one.
func (x *Index) FindAll(numbers []int, b *Batch) []int {
	x.warm(b)
	for k, hash := range b.hashes {
		number, found := x.find(b.Name(k), hash)
		if !found {
			number = -1
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// AddAll appends the number of each name in a batch, and adds the new ones.
func (x *Index) AddAll(numbers []int, b *Batch) []int {
	x.warm(b)
	for k, hash := range b.hashes {
		number, _ := x.add(b.Name(k), hash)
		numbers = append(numbers, number)
	}
	return numbers
}

// warm brings the batch's slots into the cache, and then its records. No load in a loop depends on another, so they overlap.
func (x *Index) warm(b *Batch) {
	if x.count == 0 {
		return
	}
	for _, hash := range b.hashes {
		b.loaded += x.slots[hash&uint64(len(x.slots)-1)]
	}
	for _, hash := range b.hashes {
		if _, at := x.probe(hash, hash); at != 0 {
			b.loaded += uint64(x.records[at-headerBytes]) + uint64(x.records[min(at+headerBytes, len(x.records))-1])
		}
	}
}

// Of indexes a list of names. The repeat is the position of the first that equals an earlier one, or -1.
func Of(count int, name func(int) string) (x *Index, repeat int) {
	x, repeat = &Index{slots: make([]uint64, 1<<bits.Len(uint(2*count)))}, -1
	var b Batch
	var numbers []int
	for k := range count {
		if !b.Push([]byte(name(k))) && k+1 < count {
			continue
		}
		start := x.count
		numbers = x.AddAll(numbers[:0], &b)
		for i, number := range numbers {
			if repeat < 0 && number != start+i {
				repeat = start + i
			}
		}
		b.Reset()
	}
	return x, repeat
}
