package network

import (
	"context"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

const (
	// mostBudgets is the number of prices up to which cutting planes find them in a few rounds.
	mostBudgets = 12
	// roundsPerBudget limits those rounds. Any prices give a valid bound.
	roundsPerBudget = 25
	// firstStride is the share by which a price may first move. It grows by strideGrowth while the bound rises.
	firstStride, strideGrowth = 0.1, 3
	// leastStride is the share of its ceiling by which even a price of zero may move.
	leastStride = 1e-3
	// pricesSettled is the relative gain in the bound for which no further round is made.
	pricesSettled = 1e-7
	// boundNoise is the share of its terms that rounding may have added to a bound.
	boundNoise = 1e-13
)

// plan is the best cut and binaries at certain prices. It may break the budgets.
type plan struct {
	nearSink []bool
	closed   []int // edges
	// share is its weight in the mixture of plans that meets the budgets most cheaply.
	share float64
}

// pricer bounds a node by charging for the budgets. At a price p for its binary, an edge adds min(p, capacity) to a cut, so
// a maximum flow gives the bound. That is concave in the prices, which Kelley's cutting planes find. It is not safe for concurrent use.
type pricer struct {
	*cutGame
	keeper  *keeper
	ceiling []float64
	master  milp.Model // maximises the bound, its last column, over the prices
	planes  []int

	graph *cutGraph
	flows flowGraph
	// charge is the last price of each edge's binary, and value the bound that it gave.
	charge []float64
	value  float64
	plans  []plan
}

func newPricer(c *cutGame, k *keeper, ceiling []float64) (*pricer, error) {
	p := &milp.Problem{}
	for range c.budgets {
		p.AddColumn(0, 0, 0, false)
	}
	p.AddColumn(-1, math.Inf(-1), math.Inf(1), false)
	master, err := native.New().Load(p)
	return &pricer{cutGame: c, keeper: k, ceiling: ceiling, master: master}, err
}

// priceRange gives for each budget a price to start from, and one at which no edge is worth closing.
func (c *cutGame) priceRange() (start, ceiling []float64) {
	for _, b := range c.budgets {
		var ratios []float64
		for _, e := range c.whole.edges {
			if e.binary != none && b.weight[e.binary] != 0 {
				ratios = append(ratios, (max(e.forth, e.back)+math.Abs(c.game.Leader.Cost[e.binary]))/math.Abs(b.weight[e.binary]))
			}
		}
		ratios = append(ratios, 0)
		slices.Sort(ratios)
		start, ceiling = append(start, ratios[len(ratios)/2]/float64(len(c.budgets))), append(ceiling, 2*ratios[len(ratios)-1]+1)
	}
	return start, ceiling
}

// bound returns the best bound that it finds for a graph, and its prices. It stops at the cutoff.
func (p *pricer) bound(ctx context.Context, g *cutGraph, prices []float64) (bound float64, best []float64, err error) {
	p.load(g)
	bound, stride := math.Inf(-1), firstStride
	for range 1 + roundsPerBudget*len(prices) {
		if err := p.evaluate(ctx, prices); err != nil {
			return bound, best, err
		}
		if p.value > bound {
			bound, best, stride = p.value, prices, stride*strideGrowth
		}
		if bound >= p.keeper.cutoff() {
			break
		}
		var promise float64
		prices, promise, err = p.nextPrices(ctx, best, stride/strideGrowth)
		if errors.Is(err, milp.ErrDoubtful) {
			break
		}
		if err != nil || promise-bound <= pricesSettled*(1+math.Abs(bound)) {
			return bound, best, err
		}
	}
	return bound, best, nil
}

func (p *pricer) load(g *cutGraph) {
	p.graph, p.plans, p.charge = g, p.plans[:0], zeroed(p.charge, len(g.edges))
	if len(p.planes) > 0 {
		p.master.DeleteRows(p.planes...)
		p.planes = p.planes[:0]
	}
	p.flows.clear()
	for _, e := range g.edges {
		p.flows.add(e.from, e.to, e.forth, e.back, e.flow)
	}
	p.flows.index(g.vertices)
}

// evaluate finds the bound and the plan at some prices.
func (p *pricer) evaluate(ctx context.Context, prices []float64) error {
	g := p.graph
	value, size := g.constant, math.Abs(g.constant)
	for i, price := range prices {
		value -= price*g.left[i] + math.Abs(price)*p.budgets[i].slack
		size += math.Abs(price * g.left[i])
	}
	for at := range g.edges {
		e := &g.edges[at]
		if e.binary == none {
			continue
		}
		charge := p.game.Leader.Cost[e.binary]
		for i, price := range prices {
			charge += price * p.budgets[i].weight[e.binary]
		}
		p.charge[at] = charge
		if charge < 0 {
			value, size, charge = value+charge, size-charge, 0
		}
		p.flows.capacity[2*at], p.flows.capacity[2*at+1] = min(e.forth, charge), min(e.back, charge)
	}
	p.flows.shrink()
	before := p.flows.work
	flow, err := p.flows.maximise(ctx)
	if err != nil {
		return err
	}
	p.value = value + flow - boundNoise*(size+flow)
	p.flows.work += 4 * len(g.edges)
	p.addPlan()
	if math.IsInf(p.keeper.cutoff(), 1) { // the prices of a large root take long to settle
		p.round(p.plans[len(p.plans)-1].nearSink)
	}
	return p.keeper.worked(p.flows.work - before)
}

func (p *pricer) addPlan() {
	g := p.graph
	next := plan{nearSink: make([]bool, g.vertices)}
	for v := range next.nearSink {
		next.nearSink[v] = p.flows.nearSink(int32(v))
	}
	cost, left := g.constant, slices.Clone(g.left)
	for at := range g.edges {
		e := &g.edges[at]
		if across := e.across(next.nearSink); e.binary != none && p.charge[at] < across {
			next.closed, cost = append(next.closed, at), cost+p.game.Leader.Cost[e.binary]
			p.budgets.spend(left, int(e.binary))
		} else {
			cost += across
		}
	}
	p.keep(next.closed, cost, left)
	p.master.AddRows(milp.SparseRow(append(left, 1), math.Inf(-1), cost))
	p.plans, p.planes = append(p.plans, next), append(p.planes, len(p.planes))
}

func (p *pricer) keep(closed []int, cost float64, left []float64) {
	if cost < p.keeper.cutoff() && p.budgets.hold(left) {
		raised := slices.Clone(p.graph.raised)
		for _, at := range closed {
			raised = append(raised, int(p.graph.edges[at].binary))
		}
		p.keeper.keep(raised, cost)
	}
}

// nextPrices returns the prices near the best ones at which the plans so far promise the highest bound, and that bound.
func (p *pricer) nextPrices(ctx context.Context, best []float64, stride float64) (prices []float64, promise float64, err error) {
	for i, price := range best {
		room := stride * max(math.Abs(price), leastStride*p.ceiling[i])
		p.master.SetBounds(i, max(price-room, p.floor(i)), min(price+room, p.ceiling[i]))
	}
	solution, err := p.master.SolveLP(ctx, milp.Limits{})
	if err != nil {
		return nil, 0, err
	}
	if solution.Status != milp.Optimal {
		return nil, 0, milp.ErrDoubtful
	}
	for k := range p.plans {
		p.plans[k].share = -solution.RowDual[k]
	}
	for i := range best {
		prices = append(prices, max(solution.X[i], p.floor(i)))
	}
	return prices, -solution.Objective, nil
}

func (p *pricer) floor(budget int) float64 {
	if p.budgets[budget].exact {
		return -p.ceiling[budget]
	}
	return 0
}
