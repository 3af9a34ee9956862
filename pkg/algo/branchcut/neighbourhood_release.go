package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/tree"
)

const (
	// firstShare is the part of its columns that a neighbourhood lets go at first, and leastShare keeps it from the two ends.
	firstShare, leastShare = 0.3, 0.01
	// walkTries is how often a related column is sought before any one will do.
	walkTries = 10
)

// share is the size of a neighbourhood that lets some columns go.
type share float64

// scale acts on the odds, since the last few columns that are kept matter most.
func (s *share) scale(factor float64) {
	grown := *s * share(factor)
	*s = min(max(grown/(grown+1-*s), leastShare), 1-leastShare)
}

// release keeps the incumbent's integer columns from falling, but for a share of those above their lower bounds.
// It takes columns that compete for the same rows, since only those can be rearranged.
type release struct {
	share
	random *seeded.Source
	rowsOf [][]int
}

func (*release) Name() string { return releaseSearch }

// scale takes small steps, since each draw of the same size is another neighbourhood.
func (r *release) scale(factor float64) { r.share.scale(math.Sqrt(factor)) }

func (r *release) draw(n *Node, _ *float64) (fixed []tree.Change, ok bool, err error) {
	best := n.run.Best()
	if best == nil {
		return nil, false, nil
	}
	if r.rowsOf == nil {
		r.rowsOf, r.random = rowsOfColumns(n.run.Form), seeded.New(0)
	}
	var raised, released []int
	kept := make([]bool, len(best))
	for _, j := range n.worker.Integers() {
		if best[j] > n.plan.relaxation.Lower[j] {
			raised, kept[j] = append(raised, j), true
		}
	}
	for float64(len(released)) < float64(r.share)*float64(len(raised)) {
		next := r.related(n, released, kept)
		for next == none || !kept[next] {
			next = pick(r.random, raised)
		}
		released, kept[next] = append(released, next), false
	}
	for _, j := range raised {
		if kept[j] {
			fixed = append(fixed, tree.AtLeast(j, best[j]))
		}
	}
	return fixed, true, nil
}

// related looks for a kept column that shares a row with a rival of a released one, or returns none.
func (r *release) related(n *Node, released []int, kept []bool) int {
	rows := n.run.Form.Rows
	for try := 0; try < walkTries && len(released) > 0; try++ {
		from := pick(r.random, released)
		if len(r.rowsOf[from]) == 0 {
			continue
		}
		rival := pick(r.random, rows[pick(r.random, r.rowsOf[from])].Index)
		cols := rows[pick(r.random, r.rowsOf[rival])].Index
		start := r.random.Int(0, len(cols)-1)
		for _, part := range [...][]int{cols[start:], cols[:start]} {
			if k := slices.IndexFunc(part, func(j int) bool { return kept[j] }); k >= 0 {
				return part[k]
			}
		}
	}
	return none
}

func pick(random *seeded.Source, list []int) int { return list[random.Int(0, len(list)-1)] }
