package blocks

// Partition is a union-find structure over the numbers below its length.
type Partition []int

// New puts each of n numbers in a part of its own.
func New(n int) Partition {
	p := make(Partition, n)
	for j := range p {
		p[j] = j
	}
	return p
}

// Find returns the least number in the part of j.
func (p Partition) Find(j int) int {
	for p[j] != j {
		p[j] = p[p[j]]
		j = p[j]
	}
	return j
}

// Join merges the parts of a and b.
func (p Partition) Join(a, b int) {
	a, b = p.Find(a), p.Find(b)
	p[max(a, b)] = min(a, b)
}
