package tolls_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
)

// instance is a toll problem as data, from which both the model and the oracle start.
type instance struct {
	nodes int
	tolls []toll
	roads []road
	trips []trip
	// budget, if positive, is a row of the leader on the sum of the tolls.
	budget float64
}

type toll struct {
	lower, upper float64
	integer      bool
	// fee is what a unit of the toll costs the leader.
	fee float64
}

type road struct {
	from, to int
	cost     float64
	// rates has the road's price per unit of each toll.
	rates map[int]float64
	// leak is the part of the price that the leader does not get, and upkeep its cost per traveller.
	leak, upkeep float64
	// capacity, if positive, limits the demand of all trips together.
	capacity float64
}

type trip struct {
	origin, destination int
	demand              float64
	// surcharge is the part by which its prices are above those of others.
	surcharge float64
}

func (in *instance) addToll(r *road) {
	r.rates = map[int]float64{len(in.tolls): 1}
	in.tolls = append(in.tolls, toll{upper: math.Inf(1)})
}

// drawInstance has a dear ring of free roads, so that every trip can avoid the tolls, and random roads across it.
func drawInstance(draw *seeded.Source, nodes, tolled, free, trips int) instance {
	in := instance{nodes: nodes}
	pair := func() (from, to int) {
		from = draw.Int(0, nodes-1)
		return from, (from + draw.Int(1, nodes-1)) % nodes
	}
	for node := range nodes {
		in.roads = append(in.roads, road{from: node, to: (node + 1) % nodes, cost: draw.Whole(3, 20)})
	}
	for k := range tolled + free {
		r := road{cost: draw.Whole(5, 25)}
		if r.from, r.to = pair(); k < tolled {
			r.cost = draw.Whole(0, 4)
			in.addToll(&r)
		}
		in.roads = append(in.roads, r)
	}
	for range trips {
		origin, destination := pair()
		in.trips = append(in.trips, trip{origin: origin, destination: destination, demand: draw.Whole(1, 9)})
	}
	return in
}

// drawHighway has a tolled and a free road between neighbours on a line, and some free roads that skip nodes. Its long trips have many paths.
func drawHighway(draw *seeded.Source, sections, trips int) instance {
	in := instance{nodes: sections + 1}
	for node := range sections {
		r := road{from: node, to: node + 1, cost: draw.Whole(1, 3)}
		in.addToll(&r)
		in.roads = append(in.roads, r, road{from: node, to: node + 1, cost: draw.Whole(8, 16)})
		if to := node + draw.Int(2, 4); to <= sections {
			in.roads = append(in.roads, road{from: node, to: to, cost: float64(to-node) * draw.Whole(9, 12)})
		}
	}
	in.trips = []trip{{destination: sections, demand: draw.Whole(1, 9)}}
	for range trips - 1 {
		origin := draw.Int(0, sections-2)
		in.trips = append(in.trips, trip{origin: origin, destination: min(origin+draw.Int(1, 3), sections), demand: draw.Whole(1, 9)})
	}
	return in
}

// spelling is a way to write an instance that does not change its optimum.
type spelling struct {
	// several gives each trip a follower. inRows puts the demands on the right sides, and weighted into the follower's objective too.
	several, inRows, weighted bool
	// byOrigin makes one flow of the trips from an origin, and backwards one of those to a destination. Both need inRows.
	byOrigin, backwards bool
	// negated flips the senses, and whole makes the flows bounded integers.
	negated, whole bool
	// dropRow leaves out one balance of each flow, which the others imply.
	dropRow bool
	// scramble, unless it is nil, reorders the rows and columns, and scales the rows and the continuous flows.
	scramble *seeded.Source
}

func drawSpelling(draw *seeded.Source) spelling {
	s := spelling{several: draw.Chance(0.5), inRows: draw.Chance(0.5), weighted: draw.Chance(0.5), negated: draw.Chance(0.5), dropRow: draw.Chance(0.3)}
	s.byOrigin, s.backwards, s.whole = s.inRows && draw.Chance(0.5), s.inRows && draw.Chance(0.5), !s.inRows && draw.Chance(0.3)
	if draw.Chance(0.7) {
		s.scramble = draw
	}
	return s
}

func (s spelling) order(n int) []int {
	order := make([]int, n)
	for k := range order {
		if order[k] = k; s.scramble != nil {
			other := s.scramble.Int(0, k)
			order[k], order[other] = order[other], order[k]
		}
	}
	return order
}

func (s spelling) factor() float64 {
	if s.scramble == nil {
		return 1
	}
	return []float64{1, 2, 0.37, 1000, math.Pi / 100}[s.scramble.Int(0, 4)]
}

// sign turns the model's objective into the revenue.
func (s spelling) sign() float64 {
	if s.negated {
		return -1
	}
	return 1
}

// flows groups the trips that share variables.
func (s spelling) flows(trips []trip) (flows [][]trip) {
	for _, t := range trips {
		k := slices.IndexFunc(flows, func(f []trip) bool {
			return f[0].surcharge == t.surcharge && (s.byOrigin && f[0].origin == t.origin || !s.byOrigin && s.backwards && f[0].destination == t.destination)
		})
		if k < 0 {
			k, flows = len(flows), append(flows, nil)
		}
		flows[k] = append(flows[k], t)
	}
	return flows
}

func (s spelling) maximize(p *model.Player, objective model.Expr) {
	if s.negated {
		p.Minimize(objective.Times(-1))
	} else {
		p.Maximize(objective)
	}
}

func (in instance) addTolls(b *model.Builder, s spelling) (tolls []model.Var, fees model.Expr) {
	tolls = make([]model.Var, len(in.tolls))
	for _, v := range s.order(len(tolls)) {
		t, add := in.tolls[v], b.Leader.Continuous
		if t.integer {
			add = b.Leader.Integer
		}
		tolls[v] = add(fmt.Sprint("x", v), t.lower, t.upper)
		fees = fees.Plus(tolls[v].Times(t.fee))
	}
	if in.budget > 0 {
		b.Leader.Add("budget", model.Total(tolls).AtMost(in.budget))
	}
	return tolls, fees
}

func (in instance) problem(t *testing.T, s spelling) *model.Problem {
	b := model.New("tolls")
	tolls, fees := in.addTolls(b, s)
	revenue, follower, travel, loads := []model.Linear{fees.Times(-1)}, b.Follower, []model.Linear{}, make([]model.Expr, len(in.roads))
	for k, trips := range s.flows(in.trips) {
		if s.several && k > 0 {
			s.maximize(follower, model.Sum(travel...).Times(-1))
			follower, travel = b.AddFollower(), nil
		}
		// people is the demand that a unit of flow stands for.
		people, weight, supply, outflow := trips[0].demand, 1.0, make([]float64, in.nodes), make([]model.Expr, in.nodes)
		for _, trip := range trips {
			amount := 1.0
			if s.inRows {
				people, amount = 1, trip.demand
			}
			supply[trip.origin], supply[trip.destination] = supply[trip.origin]+amount, supply[trip.destination]-amount
		}
		if s.weighted {
			weight = cmp.Or(people, 1)
		}
		for _, r := range s.order(len(in.roads)) {
			road, name := in.roads[r], fmt.Sprint("y", k, "_", r)
			var flow, price model.Expr
			if s.whole {
				flow = follower.Binary(name).Times(1)
			} else {
				flow = follower.Continuous(name, 0, model.Inf).Times(s.factor())
			}
			for v, toll := range tolls {
				if rate, has := road.rates[v]; has {
					price = price.Plus(toll.Times(rate * (1 + trips[0].surcharge)))
				}
			}
			paid := model.Mul(price, flow)
			travel = append(travel, paid.Plus(flow.Times(road.cost)).Times(weight))
			revenue = append(revenue, paid.Times(people*(1-road.leak)), flow.Times(-people*road.upkeep))
			outflow[road.from], outflow[road.to], loads[r] = outflow[road.from].Plus(flow), outflow[road.to].Minus(flow), loads[r].Plus(flow.Times(people))
		}
		for i, node := range s.order(in.nodes) {
			if factor := s.factor(); i > 0 || !s.dropRow {
				if s.scramble != nil && s.scramble.Chance(0.5) {
					factor = -factor
				}
				follower.Add(fmt.Sprint("n", k, "_", node), outflow[node].Times(factor).Equals(factor*supply[node]))
			}
		}
	}
	s.maximize(follower, model.Sum(travel...).Times(-1))
	for r, road := range in.roads {
		if road.capacity > 0 {
			follower.Add(fmt.Sprint("capacity", r), loads[r].AtMost(road.capacity))
		}
	}
	s.maximize(b.Leader, model.Sum(revenue...))
	return testproblems.Built(t, b)
}
