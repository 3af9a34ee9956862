package nameindex

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
)

const (
	offsetMask  = 1<<40 - 1
	headerBytes = 8
	leastSlots  = 16
)

var seed = maphash.MakeSeed()

// Index gives names the numbers 0, 1, ... in the order in which they are added.
// The zero value is empty. It is not safe for concurrent use, even for look-ups.
type Index struct {
	// slots is a hash table with linear probing, at most half full. An entry is 0, or the top
	// of a name's hash above the offset of the name in records.
	slots []uint64
	// records holds each name after its number and its length, of 32 bits each.
	records []byte
	count   int
	next    int // where the record after the latest one found starts
}

// Find returns the number of a name.
func (x *Index) Find(name []byte) (number int, found bool) {
	number, found = x.following(name)
	if found {
		return number, true
	}
	return x.find(name, maphash.Bytes(seed, name))
}

// Add returns the number of a name, and whether it is new.
func (x *Index) Add(name []byte) (number int, fresh bool) {
	if number, found := x.following(name); found {
		return number, false
	}
	return x.add(name, maphash.Bytes(seed, name))
}

// All gives the names in order.
func (x *Index) All() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, name := range x.stored() {
			if !yield(string(name)) {
				return
			}
		}
	}
}

// stored gives each name with its offset.
func (x *Index) stored() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for at := headerBytes; at <= len(x.records); {
			_, name := x.record(at)
			if !yield(at, name) {
				return
			}
			at += len(name) + headerBytes
		}
	}
}

func (x *Index) record(at int) (number int, name []byte) {
	header := binary.LittleEndian.Uint64(x.records[at-headerBytes:])
	return int(header >> 32), x.records[at : at+int(uint32(header))]
}

// match compares a name with the one stored at an offset.
func (x *Index) match(at int, name []byte) (number int, same bool) {
	number, stored := x.record(at)
	if !bytes.Equal(stored, name) {
		return 0, false
	}
	x.next = at + len(name)
	return number, true
}

// following spares the table where names come back in the order in which they were added, as they do in most lists.
func (x *Index) following(name []byte) (number int, found bool) {
	if x.next == len(x.records) {
		return 0, false
	}
	return x.match(x.next+headerBytes, name)
}

// probe returns the first slot from a given one that is empty or agrees with a hash.
func (x *Index) probe(from, hash uint64) (slot uint64, offset int) {
	mask := uint64(len(x.slots) - 1)
	for slot = from & mask; x.slots[slot] != 0 && (x.slots[slot]^hash)&^offsetMask != 0; {
		slot = (slot + 1) & mask
	}
	return slot, int(x.slots[slot] & offsetMask)
}

func (x *Index) find(name []byte, hash uint64) (number int, found bool) {
	if x.count == 0 {
		return 0, false
	}
	for slot, at := x.probe(hash, hash); at != 0; slot, at = x.probe(slot+1, hash) {
		number, found = x.match(at, name)
		if found {
			break
		}
	}
	return number, found
}

func (x *Index) add(name []byte, hash uint64) (number int, fresh bool) {
	if number, found := x.find(name, hash); found {
		return number, false
	}
	if 2*x.count >= len(x.slots) {
		x.slots = make([]uint64, max(leastSlots, 2*len(x.slots)))
		for at, stored := range x.stored() {
			x.place(at, maphash.Bytes(seed, stored))
		}
	}
	x.records = binary.LittleEndian.AppendUint64(x.records, uint64(x.count)<<32|uint64(len(name)))
	x.place(len(x.records), hash)
	x.records = append(x.records, name...)
	x.count++
	return x.count - 1, true
}

func (x *Index) place(offset int, hash uint64) {
	mask := uint64(len(x.slots) - 1)
	slot := hash & mask
	for x.slots[slot] != 0 {
		slot = (slot + 1) & mask
	}
	x.slots[slot] = hash&^offsetMask | uint64(offset)
}
