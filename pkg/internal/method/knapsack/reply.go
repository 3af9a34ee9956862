package knapsack

import (
	"errors"
	"math"
	"slices"
	"sort"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// reply is a set of items that fits.
type reply struct {
	packed []int
	profit int32
}

// packing is an undominated way for the follower to use the items decided so far.
type packing struct {
	weight float64
	profit int32
}

// mostPackings is the memory of a [replier]'s dynamic program.
const mostPackings = 1 << 21

// replier solves the follower's problem, for one thread.
type replier struct {
	*game
	// work counts steps of about the same cost.
	work int

	survivors, packed []int
	rooms             []float64
	// weightBefore and profitBefore are running sums over the survivors.
	weightBefore, profitBefore []float64
	packings                   []packing
	starts                     []int
}

func (g *game) newReplier() *replier {
	return &replier{game: g, rooms: make([]float64, len(g.capacities))}
}

// reply returns a reply with enough profit, or the best one if there is none. It is valid until the next call.
func (r *replier) reply(banned []bool, enough int32) (reply, error) {
	r.survivors = r.survivors[:0]
	for i := range r.items {
		if !banned[i] {
			r.survivors = append(r.survivors, i)
		}
	}
	best := r.greedy()
	if best.profit >= enough || len(best.packed) == len(r.survivors) {
		return best, nil
	}
	if len(r.capacities) > 1 {
		return r.byBranching(best, enough)
	}
	best, err := r.byPackings(best, enough)
	if errors.Is(err, errMemory) {
		return r.byEngine(banned)
	}
	return best, err
}

// settle offers a decision if it beats the incumbent, and returns a reply that reaches the target as it is then.
func (r *replier) settle(banned []bool) (reply, error) {
	best, err := r.reply(banned, r.target())
	if err != nil || best.profit >= r.target() {
		return best, err
	}
	return best, r.offer(banned, best)
}

func (r *replier) greedy() reply {
	best := reply{packed: r.packed[:0]}
	copy(r.rooms, r.capacities)
	for _, i := range r.survivors {
		if item := &r.items[i]; fits(item.weights, r.rooms) {
			charge(r.rooms, item.weights, 1)
			best.packed, best.profit = append(best.packed, i), best.profit+item.profit
		}
	}
	r.packed = best.packed
	r.work += len(r.items)
	return best
}

var errMemory = errors.New("the dynamic program needs too much memory")

// byPackings keeps, survivor by survivor, the packings whose LP bound beats the best reply.
func (r *replier) byPackings(best reply, enough int32) (reply, error) {
	r.weightBefore, r.profitBefore = append(r.weightBefore[:0], 0), append(r.profitBefore[:0], 0)
	for k, i := range r.survivors {
		r.weightBefore = append(r.weightBefore, r.weightBefore[k]+r.items[i].weight)
		r.profitBefore = append(r.profitBefore, r.profitBefore[k]+float64(r.items[i].profit))
	}
	r.packings, r.starts = append(r.packings[:0], packing{}), append(r.starts[:0], 0)
	for k, i := range r.survivors {
		start := len(r.packings)
		if start > mostPackings {
			return best, errMemory
		}
		if err := r.run.Err(); err != nil {
			return best, err
		}
		r.packings = merge(r.packings, r.packings[r.starts[k]:], r.items[i].weight, r.items[i].profit, r.capacity)
		r.starts = append(r.starts, start)
		r.work += 2 * (len(r.packings) - start)
		if top := r.packings[len(r.packings)-1]; top.profit > best.profit {
			best = reply{r.traceBack(k, top), top.profit}
		}
		r.packings = r.packings[:start+r.keepPromising(r.packings[start:], k+1, best.profit)]
		if best.profit >= enough || len(r.packings) == start {
			break
		}
	}
	return best, nil
}

// keepPromising moves to the front the packings that the survivors from next on might lift above a profit, and counts them.
func (r *replier) keepPromising(packings []packing, next int, profit int32) (kept int) {
	last := len(r.survivors)
	noise := rateNoise * r.weightBefore[last]
	split := sort.SearchFloat64s(r.weightBefore[:last], r.weightBefore[next]+r.capacity-packings[0].weight+2*noise)
	for _, p := range packings {
		reach := r.weightBefore[next] + r.capacity - p.weight + noise
		for split > next && r.weightBefore[split] > reach {
			split--
		}
		bound := float64(p.profit) + r.profitBefore[split] - r.profitBefore[next]
		if split < last {
			bound += (reach - r.weightBefore[split]) * r.items[r.survivors[split]].rate()
		}
		if !(bound*(1+rateNoise) < float64(profit)+1) {
			packings[kept] = p
			kept++
		}
	}
	return kept
}

// traceBack finds the items of a packing of the survivors up to last. Within one list, profits are distinct and rising.
func (r *replier) traceBack(last int, p packing) []int {
	r.packed = r.packed[:0]
	for k := last; k >= 0; k-- {
		before, i := r.packings[r.starts[k]:r.starts[k+1]], r.survivors[k]
		at := func(profit int32) int {
			return sort.Search(len(before)-1, func(n int) bool { return before[n].profit >= profit })
		}
		if before[at(p.profit)] != p {
			r.packed, p = append(r.packed, i), before[at(p.profit-r.items[i].profit)]
		}
	}
	r.work += 8 * last
	return r.packed
}

// merge appends to dst the undominated packings with and without a change, by rising weight. The change may take an item out.
func merge(dst, packings []packing, weight float64, profit int32, capacity float64) []packing {
	best := int32(-1)
	for without, with := 0, 0; ; {
		next := packing{weight: math.Inf(1)}
		if with < len(packings) && packings[with].weight+weight <= capacity {
			next = packing{packings[with].weight + weight, packings[with].profit + profit}
		}
		if without < len(packings) && (packings[without].weight < next.weight || packings[without].weight == next.weight && packings[without].profit >= next.profit) {
			next = packings[without]
			without++
		} else {
			with++
		}
		if next.weight > capacity {
			return dst
		}
		if next.profit > best {
			best, dst = next.profit, append(dst, next)
		}
	}
}

// packer is the [judge] of the follower's problem with several rows.
type packer struct {
	*replier
	best   reply
	enough int32
}

var errEnough = errors.New("the reply is good enough")

func (r *replier) byBranching(best reply, enough int32) (reply, error) {
	p := &program{lower: make([]float64, len(r.capacities)), upper: r.capacities}
	for _, i := range r.survivors {
		p.add(-float64(r.items[i].profit), r.items[i].weights)
	}
	j, b := &packer{r, best, enough}, newBrancher(p)
	err := b.search(r.run.Context(), j)
	r.work += b.work
	if errors.Is(err, errEnough) {
		err = nil
	}
	return j.best, err
}

func (p *packer) goal() float64        { return -float64(p.best.profit) }
func (p *packer) enter() error         { return nil }
func (p *packer) share(*brancher) bool { return false }

func (p *packer) examine(chosen []bool) ([]int, error) {
	found := reply{}
	copy(p.rooms, p.capacities)
	for k, i := range p.survivors {
		if chosen[k] {
			charge(p.rooms, p.items[i].weights, 1)
			found.packed, found.profit = append(found.packed, i), found.profit+p.items[i].profit
		}
	}
	if slices.Min(p.rooms) >= 0 && found.profit > p.best.profit {
		p.best = found
	}
	if p.best.profit >= p.enough {
		return nil, errEnough
	}
	return nil, nil
}

func (r *replier) byEngine(banned []bool) (best reply, err error) {
	follower, err := solve.NewFollower(r.run.Form, r.run.Engine)
	if err != nil {
		return best, err
	}
	defer follower.Close()
	answer, err := follower.Reply(r.run.Context(), r.point(banned, nil))
	if err != nil {
		return best, err
	}
	if answer.Status != milp.Optimal {
		return best, milp.ErrDoubtful
	}
	for i, item := range r.items {
		if !banned[i] && (item.Follower < 0 || answer.Point[item.Follower] > 0.5) {
			best.packed, best.profit = append(best.packed, i), best.profit+item.profit
		}
	}
	return best, nil
}
