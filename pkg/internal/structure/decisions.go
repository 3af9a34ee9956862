package structure

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// Decisions describes a leader that only chooses a few of many items: its variables are binary, no
// row couples, and budgets allow at most half of the items.
type Decisions struct {
	Items []Choice
	// Limits are the sides of the leader's rows that no choice of an item relieves.
	Limits []Limit
	// Most is at least the number of items in any decision.
	Most int
	// Loosens says that choosing some item both tightens and loosens rows of the follower, by itself or by what it forces.
	Loosens bool
}

// Choice is an item: a binary of the leader.
type Choice struct {
	Col int
	// Rest is its value while it is not chosen.
	Rest float64
	// Forces lists the follower's binaries that choosing it fixes, by a row that holds just the two.
	Forces []Forced
}

// Forced is a follower's binary, with the value that an item leaves it.
type Forced struct {
	Col   int
	Value float64
}

// Step is the change of the binary when the item is chosen.
func (it Choice) Step() float64 { return 1 - 2*it.Rest }

// Limit says that the chosen items weigh at most Room, which includes the row's tolerance. Weights is by item.
type Limit struct {
	Weights []float64
	Room    float64
}

// maxLimitEntries bounds the size of [Decisions.Limits]. A limit that is left out is still a row of the leader.
const maxLimitEntries = 1 << 20

// Subsets is the number of ways to take at most some of n things.
func Subsets(n, most int) float64 {
	count, term := 1.0, 1.0
	for k := range min(n, most) {
		term *= float64(n-k) / float64(k+1)
		count += term
	}
	return count
}

// budgetSide is a side of a leader's row, read as a budget: each binary rests at the value that uses less of it.
type budgetSide struct {
	items   []int
	rests   []float64
	weights []float64
	room    float64
	most    int
}

func findDecisions(f *solve.Form) *Decisions {
	if len(f.Coupling) > 0 || len(f.Linking) == 0 {
		return nil
	}
	d, itemOf := &Decisions{}, map[int]int{}
	for _, j := range f.LeaderCols {
		if f.Lower[j] == f.Upper[j] {
			continue
		}
		if !isZeroOne(f, j) {
			return nil
		}
		itemOf[j], d.Items = len(d.Items), append(d.Items, Choice{Col: j})
	}
	sides := budgetSides(f, itemOf)
	covered, open := make([]bool, len(d.Items)), len(d.Items)
	for _, side := range sides {
		fresh, agrees := 0, true
		for k, item := range side.items {
			if !covered[item] {
				fresh++
			}
			agrees = agrees && (!covered[item] || d.Items[item].Rest == side.rests[k])
		}
		if !agrees {
			continue
		}
		limit := Limit{Room: side.room}
		if len(d.Limits)*len(d.Items) < maxLimitEntries {
			limit.Weights = make([]float64, len(d.Items))
			d.Limits = append(d.Limits, limit)
		}
		for k, item := range side.items {
			covered[item], d.Items[item].Rest = true, side.rests[k]
			if limit.Weights != nil {
				limit.Weights[item] = side.weights[k]
			}
		}
		d.Most, open = d.Most+min(side.most, fresh), open-fresh
	}
	d.Most += open
	for _, side := range sides {
		agrees := slices.EqualFunc(side.items, side.rests, func(item int, rest float64) bool { return d.Items[item].Rest == rest })
		if agrees {
			d.Most = min(d.Most, side.most+len(d.Items)-len(side.items))
		}
	}
	if 2*d.Most > len(d.Items) {
		return nil
	}
	d.findForced(f, itemOf)
	d.findLoosening(f)
	return d
}

func isZeroOne(f *solve.Form, j int) bool { return f.Integer[j] && f.Lower[j] == 0 && f.Upper[j] == 1 }

// budgetSides lists the sides that rule something out, those that rule out the most items first.
func budgetSides(f *solve.Form, itemOf map[int]int) []budgetSide {
	var sides []budgetSide
	for _, i := range f.LeaderRows {
		r := &f.Rows[i]
		for s, limit := range [2]float64{r.Upper, -r.Lower} {
			side := budgetSide{room: limit + numeric.Feasibility}
			for k, j := range r.Index {
				a := float64(1-2*s) * r.Value[k]
				item, isItem := itemOf[j]
				rest := f.Lower[j]
				if isItem && a < 0 {
					rest = 1
				}
				side.room += numeric.Noise(a*f.Upper[j], f.Integer[j]) - a*rest
				if isItem {
					side.items, side.rests, side.weights = append(side.items, item), append(side.rests, rest), append(side.weights, math.Abs(a))
				}
			}
			left := side.room
			for _, weight := range slices.Sorted(slices.Values(side.weights)) {
				left -= weight
				if left >= 0 {
					side.most++
				}
			}
			if side.most < len(side.items) {
				sides = append(sides, side)
			}
		}
	}
	slices.SortStableFunc(sides, func(a, b budgetSide) int { return cmp.Compare(len(b.items)-b.most, len(a.items)-a.most) })
	return sides
}

func (d *Decisions) findForced(f *solve.Form, itemOf map[int]int) {
	taken := map[int]bool{}
	for _, i := range f.FollowerRows {
		r := &f.Rows[i]
		if len(r.Index) != 2 {
			continue
		}
		k := slices.IndexFunc(r.Index, func(j int) bool { return f.IsFollower[j] })
		y := r.Index[k]
		item, isItem := itemOf[r.Index[1-k]]
		if !isItem || !isZeroOne(f, y) || taken[y] {
			continue
		}
		it := &d.Items[item]
		allows := func(value float64) bool {
			sum := r.Value[k]*value + r.Value[1-k]*(1-it.Rest)
			return sum >= r.Lower && sum <= r.Upper
		}
		for _, value := range [2]float64{0, 1} {
			if allows(value) && !allows(1-value) {
				it.Forces, taken[y] = append(it.Forces, Forced{y, value}), true
			}
		}
	}
}

func (d *Decisions) findLoosening(f *solve.Form) {
	itemOf, step := map[int]int{}, map[int]float64{}
	for item, it := range d.Items {
		itemOf[it.Col], step[it.Col] = item, it.Step()
		for _, forced := range it.Forces {
			itemOf[forced.Col], step[forced.Col] = item, 2*forced.Value-1
		}
	}
	tightens, loosens := make([]bool, len(d.Items)), make([]bool, len(d.Items))
	for _, i := range f.FollowerRows {
		r := &f.Rows[i]
		if !slices.ContainsFunc(r.Index, func(j int) bool { return f.IsFollower[j] && !f.Integer[j] }) {
			continue
		}
		for k, j := range r.Index {
			push, item := r.Value[k]*step[j], itemOf[j]
			capped, floored := numeric.Finite(r.Upper), numeric.Finite(r.Lower)
			tightens[item] = tightens[item] || push > 0 && capped || push < 0 && floored
			loosens[item] = loosens[item] || push < 0 && capped || push > 0 && floored
			d.Loosens = d.Loosens || tightens[item] && loosens[item]
		}
	}
}
