package bilevel_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/model"
)

var productSeeds = flag.Uint64("product-seeds", 16, "random problems of each kind with products")

// productKind says where a random problem has its products.
type productKind struct {
	name                                         string
	integerLeader, integerFollower               bool
	prices, revenue, nearMiss, duals, dualIncome bool
	inRows, noLinking, quadratic, pessimistic    bool
	// market leaves the duals without limits, and the leader without coupling rows.
	market bool
}

var productKinds = []productKind{
	{name: "revenue", prices: true, revenue: true, noLinking: true},
	{name: "revenue with capacity", prices: true, revenue: true},
	{name: "revenue near miss", prices: true, revenue: true, nearMiss: true},
	{name: "integer prices", integerLeader: true, prices: true, revenue: true, nearMiss: true},
	{name: "duals", integerLeader: true, duals: true},
	{name: "dual income", prices: true, duals: true, dualIncome: true, noLinking: true},
	{name: "dual income near miss", integerLeader: true, prices: true, duals: true, dualIncome: true, nearMiss: true},
	{name: "market", prices: true, duals: true, dualIncome: true, noLinking: true, market: true},
	{name: "integer market", integerLeader: true, prices: true, duals: true, dualIncome: true, noLinking: true, market: true},
	{name: "integer in rows", integerLeader: true, inRows: true, prices: true, duals: true},
	{name: "continuous in rows", inRows: true},
	{name: "quadratic leader", quadratic: true},
	{name: "priced integer follower", integerFollower: true, prices: true, revenue: true, noLinking: true},
	{name: "all integer", integerLeader: true, integerFollower: true, prices: true, revenue: true, inRows: true, quadratic: true},
	{name: "all integer, no squares", integerLeader: true, integerFollower: true, prices: true, revenue: true, inRows: true},
	{name: "pessimistic", integerLeader: true, prices: true, revenue: true, inRows: true, pessimistic: true},
	{name: "pessimistic integer follower", integerLeader: true, integerFollower: true, prices: true, revenue: true, pessimistic: true},
}

func (k productKind) draw(seed uint64) *model.Problem {
	random := rand.New(rand.NewPCG(seed, 14))
	whole := func(least, most int) float64 { return float64(least + random.IntN(most-least+1)) }
	b := model.New(fmt.Sprint(k.name, " ", seed))
	var x, y []model.Var
	for j := range 2 {
		lower := whole(-1, 1)
		x = append(x, b.Leader.Vector(fmt.Sprint("x", j), 1, model.Domain{Integer: k.integerLeader, Lower: lower, Upper: lower + whole(1, 3)})...)
	}
	inside := []float64{whole(0, 1), whole(0, 1), 0}
	for j := range 3 {
		y = append(y, b.Follower.Vector(fmt.Sprint("y", j), 1, model.Domain{Integer: k.integerFollower && (j > 0 || seed%2 == 0), Lower: whole(-1, 0), Upper: whole(1, 3)})...)
	}
	linear := func(vars []model.Var, size int) model.Expr {
		return model.SumOver(len(vars), func(j int) model.Linear { return vars[j].Times(whole(-size, size)) })
	}
	leader, follower := linear(x, 2).Plus(linear(y, 3)).Plus(model.Const(whole(-2, 2))), linear(y, 3)
	income := whole(-3, 3)
	for i := range 2 + int(seed%2) {
		name, coefs, middle := fmt.Sprint("row", i), []float64{whole(-2, 2), whole(-2, 2), whole(-2, 2)}, 0.0
		for j, a := range coefs {
			middle += a * inside[j]
		}
		sum := model.Dot(coefs, y).Times(1)
		if !k.noLinking {
			sum = sum.Plus(linear(x, 1))
		}
		if k.inRows {
			sum = sum.Plus(model.Mul(x[i%2], y[random.IntN(3)]).Times(whole(-1, 1)))
		}
		b.Follower.Add(name, []model.Constraint{sum.AtMost(middle + whole(0, 2)), sum.AtLeast(middle - whole(0, 2)),
			sum.Equals(middle), sum.Between(middle-whole(0, 1), middle+1)}[random.IntN(4)])
		if k.duals && (k.dualIncome || random.IntN(3) > 0) {
			dual := b.Follower.Dual(name)
			if !k.market {
				b.Leader.Add("", dual.Times(1).Between(-priceLimit, priceLimit))
			}
			leader = leader.Plus(dual.Times(whole(-1, 1)))
			if k.dualIncome { // what the rows pay for the two priced columns
				leader = leader.Plus(model.Mul(dual, model.Dot(coefs[:2], y[:2])).Times(income))
			}
			if k.nearMiss && i == 0 {
				leader = leader.Plus(model.Mul(dual, y[random.IntN(3)]))
			}
		}
	}
	if k.prices {
		bill := model.Mul(x[0], y[0]).Times(whole(1, 2)).Plus(model.Mul(x[1], y[1]).Times(whole(-2, 2)))
		follower = follower.Plus(bill)
		if k.revenue {
			leader = leader.Plus(bill.Times(income))
		}
		if k.revenue && k.nearMiss {
			leader = leader.Plus(model.Mul(x[random.IntN(2)], y[random.IntN(3)]))
		}
	}
	if k.quadratic {
		leader = leader.Plus(model.Square(linear(x, 1).Plus(linear(y, 1))).Times(whole(-1, 2))).Plus(model.Square(x[0].Minus(model.Const(0.7))))
	}
	if seed%3 == 0 && !k.market {
		b.Leader.Add("coupling", linear(y, 1).Plus(model.Mul(x[0], y[2])).AtMost(whole(0, 2)))
	}
	[]func(model.Linear){b.Leader.Minimize, b.Leader.Maximize}[random.IntN(2)](leader)
	[]func(model.Linear){b.Follower.Minimize, b.Follower.Maximize}[random.IntN(2)](follower)
	return bilevel.Must(b.Build())
}

// agrees wants a point that enumeration accepts and cannot beat. Where the decisions are integers, that is the optimum.
func agrees(t *testing.T, p *model.Problem, opts bilevel.Options) (proved bool) {
	t.Helper()
	e := enumerationOf(p)
	want := e.best(make([]float64, len(p.Vars)), 0, opts.Pessimistic)
	r, err := bilevel.Solve(t.Context(), p, opts)
	text, _ := blp.Format(p)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	sign := p.Leader.Sense.Sign()
	switch {
	case r.Status == bilevel.Unbounded && !e.hasRunawayDual(), r.Status == bilevel.Infeasible && !math.IsInf(want, 1), sign*r.Bound > want+1e-5:
		t.Errorf("%s with the bound %v, but enumeration reaches the cost %v\n%s", r.Status, r.Bound, want, text)
	case r.Point != nil && !e.accepts(r.Point):
		t.Errorf("enumeration rejects %v\n%s", r.Point, text)
	case r.Point != nil && opts.Pessimistic && math.Abs(sign*r.Objective-want) > 1e-5:
		t.Errorf("got %v, want the cost %v\n%s", r.Objective, want, text)
	}
	if !r.Status.Proved() {
		t.Logf("%s: %s, %v [%v], %s", p.Name, r.Status, r.Objective, r.Bound, r.Note)
	}
	return r.Status.Proved()
}

func TestProductsAgreeWithEnumeration(t *testing.T) {
	for _, kind := range productKinds {
		t.Run(kind.name, func(t *testing.T) {
			for seed := range *productSeeds {
				opts := bilevel.Options{Pessimistic: kind.pessimistic, Threads: 1 + int(seed%8/7), NodeLimit: 20_000}
				if seed%4 == 1 && !kind.pessimistic {
					opts.Without = []string{"linearization"}
				}
				// A coefficient that passes through zero leaves the duals without bounds, so there may be no proof.
				provable := !kind.inRows || kind.integerLeader
				if !provable {
					opts.NodeLimit = 150
				}
				if !agrees(t, kind.draw(seed), opts) && provable {
					t.Errorf("seed %d has no proof", seed)
				}
			}
		})
	}
}

// Each of these once split ranges without end.
func TestNarrowRangesAndIndefiniteSquaresAreSettled(t *testing.T) {
	seeds := map[string]uint64{"revenue with capacity": 24, "revenue near miss": 23, "quadratic leader": 11}
	for _, kind := range productKinds {
		if seed, listed := seeds[kind.name]; listed && !agrees(t, kind.draw(seed), bilevel.Options{Threads: 1, NodeLimit: 2000}) {
			t.Errorf("%s %d has no proof", kind.name, seed)
		}
	}
}

// This is how check and react pose their questions.
func TestFixedDecisionsAgreeWithEnumeration(t *testing.T) {
	for _, kind := range productKinds {
		for seed := range *productSeeds {
			p := kind.draw(seed)
			for _, j := range enumerationOf(p).deciding {
				p.Vars[j].Lower = p.Vars[j].Upper - float64(seed%2)
				p.Vars[j].Upper = p.Vars[j].Lower
			}
			if !agrees(t, p, bilevel.Options{Pessimistic: kind.pessimistic, Threads: 1, NodeLimit: 2000}) {
				t.Errorf("%s has no proof", p.Name)
			}
		}
	}
}
