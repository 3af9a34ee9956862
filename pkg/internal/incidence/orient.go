package incidence

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// Orient finds a sign for each balance such that no column is positive in two of them, or negative in two. It returns for each
// column the balances that it leaves and enters, with one past the last for a missing end, or nil if there are no such signs.
func Orient(columns int, balances []milp.Row) (ends [][2]int, signs []float64) {
	type entry struct {
		row  int
		sign float64
	}
	entries := make([][2]entry, columns)
	for v, row := range balances {
		for k, j := range row.Index {
			slot := slices.IndexFunc(entries[j][:], func(e entry) bool { return e.sign == 0 })
			if slot < 0 || math.Abs(row.Value[k]) != math.Abs(row.Value[0]) {
				return nil, nil
			}
			entries[j][slot] = entry{v, math.Copysign(1, row.Value[k])}
		}
	}
	signs = make([]float64, len(balances))
	for start := range balances {
		if signs[start] != 0 {
			continue
		}
		signs[start] = 1
		for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
			v := queue[0]
			for _, j := range balances[v].Index {
				here, there := entries[j][0], entries[j][1]
				if there.sign == 0 {
					continue
				}
				if here.row != v {
					here, there = there, here
				}
				if want := -signs[v] * here.sign * there.sign; signs[there.row] == 0 {
					signs[there.row], queue = want, append(queue, there.row)
				} else if signs[there.row] != want {
					return nil, nil
				}
			}
		}
	}
	ends = make([][2]int, columns)
	for j := range ends {
		ends[j] = [2]int{len(balances), len(balances)}
		for _, e := range entries[j] {
			if e.sign != 0 && e.sign == signs[e.row] {
				ends[j][0] = e.row
			} else if e.sign != 0 {
				ends[j][1] = e.row
			}
		}
	}
	return ends, signs
}
