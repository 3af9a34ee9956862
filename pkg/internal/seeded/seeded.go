package seeded

import "math/bits"

// Source is a SplitMix64 stream.
type Source struct{ state uint64 }

// New starts the stream of a seed.
func New(seed uint64) *Source {
	s := &Source{seed}
	s.state = s.next() // so that the streams of nearby seeds do not overlap
	return s
}

func (s *Source) next() uint64 {
	s.state += 0x9e3779b97f4a7c15
	z := s.state
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Int is uniform on the integers from low to high, both included.
func (s *Source) Int(low, high int) int {
	offset, _ := bits.Mul64(s.next(), uint64(high-low+1))
	return low + int(offset)
}

// Whole is [Source.Int] as a float64.
func (s *Source) Whole(low, high int) float64 { return float64(s.Int(low, high)) }

// Wholes returns n draws of [Source.Whole].
func (s *Source) Wholes(n, low, high int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = s.Whole(low, high)
	}
	return values
}

// Chance is true with the given probability.
func (s *Source) Chance(probability float64) bool {
	return float64(s.next()>>11) < probability*(1<<53)
}
