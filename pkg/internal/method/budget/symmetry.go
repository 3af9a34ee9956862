package budget

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// colourRounds is how far a column's colour sees into the matrix.
	colourRounds = 3
	// maxRivals is how many earlier items of its colour an item is compared with.
	maxRivals = 8
)

// symmetry looks for exchanges of columns that map a form on to itself. Colours only guide it: each exchange is verified.
type symmetry struct {
	f      *solve.Form
	rowsOf [][]int
	colour []uint64
	// unit is by row: its largest coefficient in size.
	unit []float64
}

// interchangeable gives each item a class. Exchanging two items of one class, and perhaps some of the follower's columns, leaves the problem as it is.
func interchangeable(f *solve.Form, items []structure.Choice) []int {
	s := &symmetry{f: f, rowsOf: make([][]int, len(f.Cost))}
	for i, r := range f.Rows {
		_, largest := numeric.Extremes(r.Value)
		s.unit = append(s.unit, largest)
		for _, j := range r.Index {
			s.rowsOf[j] = append(s.rowsOf[j], i)
		}
	}
	s.paint()
	class, rivals := make([]int, len(items)), map[uint64][]int{}
	for item, it := range items {
		colour := s.colour[it.Col]
		k := slices.IndexFunc(rivals[colour], func(rival int) bool {
			return items[rival].Rest == it.Rest && s.verified(s.exchange(items[rival].Col, it.Col))
		})
		if k >= 0 {
			class[item] = rivals[colour][k]
			continue
		}
		class[item] = item
		rivals[colour] = append(rivals[colour][max(len(rivals[colour])+1-maxRivals, 0):], item)
	}
	return class
}

// mix folds the size of a number, to seven digits, into a colour.
func mix(colour uint64, number float64) uint64 {
	z := (colour ^ uint64(math.Float32bits(float32(math.Abs(number))))) * 0x9e3779b97f4a7c15
	return (z ^ z>>29) * 0xbf58476d1ce4e5b9
}

// paint gives equal colours to columns that look alike, with their surroundings.
func (s *symmetry) paint() {
	f := s.f
	for j := range f.Cost {
		s.colour = append(s.colour, mix(mix(mix(1, f.Lower[j]), f.Upper[j]), f.Cost[j]))
	}
	for range colourRounds {
		next := slices.Clone(s.colour)
		for i, r := range f.Rows {
			colour := mix(2, r.Lower/s.unit[i]) + mix(2, r.Upper/s.unit[i])
			for k, j := range r.Index {
				colour += mix(s.colour[j], r.Value[k]/s.unit[i])
			}
			for k, j := range r.Index {
				next[j] += mix(colour, r.Value[k]/s.unit[i])
			}
		}
		s.colour = next
	}
}

// exchange guesses what must go with the exchange of two columns: the follower's columns that share a row with just one of
// them are paired off by colour, and so on from those. It is nil if they do not pair off.
func (s *symmetry) exchange(a, b int) map[int]int {
	image := map[int]int{a: b, b: a}
	for queue := []int{a}; len(queue) > 0; queue = queue[1:] {
		near, far := s.neighbours(queue[0]), s.neighbours(image[queue[0]])
		apart := func(own, others map[int]bool) []int {
			cols := slices.DeleteFunc(slices.Collect(maps.Keys(own)), func(j int) bool {
				_, paired := image[j]
				return paired || others[j]
			})
			slices.SortFunc(cols, func(j, k int) int { return cmp.Or(cmp.Compare(s.colour[j], s.colour[k]), cmp.Compare(j, k)) })
			return cols
		}
		from, to := apart(near, far), apart(far, near)
		if !slices.EqualFunc(from, to, func(j, k int) bool { return s.colour[j] == s.colour[k] }) {
			return nil
		}
		for k, j := range from {
			image[j], image[to[k]], queue = to[k], j, append(queue, j)
		}
	}
	return image
}

func (s *symmetry) neighbours(col int) map[int]bool {
	found := map[int]bool{}
	for _, i := range s.rowsOf[col] {
		for _, j := range s.f.Rows[i].Index {
			if s.f.IsFollower[j] {
				found[j] = true
			}
		}
	}
	return found
}

// verified reports whether an exchange keeps every column's data, and permutes the rows. No row couples, so it keeps their levels too.
func (s *symmetry) verified(image map[int]int) bool {
	f, rows := s.f, map[int]bool{}
	for j, k := range image {
		if f.Lower[j] != f.Lower[k] || f.Upper[j] != f.Upper[k] || f.Integer[j] != f.Integer[k] || f.Cost[j] != f.Cost[k] || f.FollowerCost[j] != f.FollowerCost[k] {
			return false
		}
		for _, i := range s.rowsOf[j] {
			rows[i] = true
		}
	}
	before, after := map[string]bool{}, map[string]bool{}
	for i := range rows {
		before[s.spelling(i, nil)], after[s.spelling(i, image)] = true, true
	}
	return image != nil && maps.Equal(before, after)
}

// spelling is equal for rows that are multiples of each other, after an exchange of columns.
func (s *symmetry) spelling(row int, image map[int]int) string {
	r, terms, first := &s.f.Rows[row], map[int]float64{}, math.MaxInt
	for k, j := range r.Index {
		if other, moved := image[j]; moved {
			j = other
		}
		terms[j], first = r.Value[k], min(first, j)
	}
	unit := math.Copysign(s.unit[row], terms[first])
	for j := range terms {
		terms[j] /= unit
	}
	return fmt.Sprint(terms, min(r.Lower/unit, r.Upper/unit)+0, max(r.Lower/unit, r.Upper/unit)+0)
}
