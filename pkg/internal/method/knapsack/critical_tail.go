package knapsack

const (
	// mostTails is the memory of all threads' tails together.
	mostTails = 1 << 21
	// checkEvery is the work between two looks at the limits.
	checkEvery = 1 << 10
	// unaffordable is more than any budget.
	unaffordable = mostProfit + 1
)

// tail bounds from below the price that the leader must pay to hold the follower below a profit,
// with some room and the items from some place on. It serves one thread.
type tail struct {
	*cases
	known    map[tailKey]tailPrice
	disjoint disjoint
	work     int
	visits   int
	err      error
}

type tailKey struct{ item, room, profit int32 }

type tailPrice struct {
	least int32
	// byTurns says that disjoint replies have fallen short, and final that the turns have too.
	byTurns, final bool
}

func (c *cases) newTail() *tail {
	return &tail{cases: c, known: map[tailKey]tailPrice{}, disjoint: disjoint{cases: c}}
}

// canMake is false if the follower misses a profit even when nothing is banned.
func (c *cases) canMake(i, room int, profit int32) bool {
	return c.unopposed[i][c.cell(room)] >= profit
}

func (c *cases) cell(room int) int {
	if c.unit == 1 { // a division would slow the usual case down
		return room
	}
	return room / c.unit
}

// priceToHold is that bound. It stops once it has reached enough. The players take turns, as in the [turnTable].
func (t *tail) priceToHold(i, room int, profit, enough int32) int32 {
	if profit <= 0 {
		return unaffordable
	}
	if enough <= 0 || i == len(t.items) || t.err != nil || !t.canMake(i, room, profit) {
		return 0
	}
	least := int32(0)
	for _, prices := range t.prices {
		excess := float64(prices.row(i)[t.cell(room)])/prices.scale - float64(profit-1) - valueNoise
		least = max(least, leastProfit(excess/prices.price))
		if least >= enough {
			return least
		}
	}
	key := tailKey{int32(i), int32(room), profit}
	known := t.known[key]
	if known.final || known.least >= enough {
		return known.least
	}
	t.work, t.visits = t.work+4, t.visits+1
	if t.visits%checkEvery == 0 {
		t.err = t.run.Err()
	}
	least = max(least, known.least)
	if !known.byTurns && t.disjoint.pays(t.visits) {
		least = max(least, t.disjoint.price(i, room, profit, enough))
	}
	byTurns := least < enough
	if byTurns {
		least = max(least, t.takeTurn(i, room, profit, enough))
	}
	if len(t.known) > mostTails/t.threads() {
		clear(t.known)
	}
	t.known[key] = tailPrice{least, byTurns, least < enough}
	return least
}

// outOfTurn reports whether a budget is too small to hold the follower below a profit. It lets the follower pack one item first, wherever that stands.
// If the rest then costs more than the budget and that item together, the leader must ban the item.
func (t *tail) outOfTurn(i, room int, profit, budget int32) bool {
	if t.priceToHold(i, room, profit, budget+1) > budget {
		return true
	}
	forced := 0
	for _, item := range t.items[i:] {
		enough := int(budget) + 1 + int(item.cost)
		if int(item.weight) <= room && enough <= unaffordable && int(t.priceToHold(i, room-int(item.weight), profit-item.profit, int32(enough))) >= enough {
			forced += int(item.cost)
		}
		if forced > int(budget) {
			return true
		}
	}
	return false
}

// takeTurn lets the leader ban item i, or else spare it and the equal ones after it, of which the follower packs as many as it likes.
func (t *tail) takeTurn(i, room int, profit, enough int32) int32 {
	item, end := &t.items[i], t.sameUntil[i]
	weight, cost, spared := int(item.weight), int32(item.cost), int32(0)
	for count := end - i; count >= 0 && spared < enough; count-- {
		if count*weight <= room {
			spared = max(spared, t.priceToHold(end, room-count*weight, profit-int32(count)*item.profit, enough))
		}
	}
	return int32(min(int(spared), int(cost)+int(t.priceToHold(i+1, room, profit, min(spared, enough)-cost))))
}
