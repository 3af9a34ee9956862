package testproblems

import (
	"fmt"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// DenseLinear has n continuous variables and n/2 rows per level, with unrelated objectives. A row holds a fifth of the variables that it may.
func DenseLinear(seed uint64, n int) *model.Problem {
	const upper, density = 10, 0.2
	r := seeded.New(seed)
	p := &model.Problem{Name: fmt.Sprintf("dense-%d-%d", n, seed), Followers: make([]model.Objective, 1)}
	for j := range 2 * n {
		level := model.Level(j / n)
		p.Vars = append(p.Vars, model.Variable{Name: fmt.Sprintf("v%d", j), Level: level, Upper: upper})
		p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: model.Var(j), Coef: r.Whole(-20, 20)})
		if level == model.Follower {
			p.Followers[0].Terms = append(p.Followers[0].Terms, model.Term{Var: model.Var(j), Coef: r.Whole(-20, 20)})
		}
	}
	for i := range n {
		row := model.Row{Name: fmt.Sprintf("r%d", i), Level: model.Level(i % 2), Lower: -model.Inf}
		for j := range n * (1 + i%2) {
			if r.Chance(max(density, 3/float64(n))) {
				coef := r.Whole(-15, 45)
				row.Terms, row.Upper = append(row.Terms, model.Term{Var: model.Var(j), Coef: coef}), row.Upper+max(coef, 0)
			}
		}
		row.Upper = math.Round(row.Upper * upper * r.Whole(15, 45) / 100)
		p.Rows = append(p.Rows, row)
	}
	return p
}

// DegenerateLinear is [DenseLinear] with coefficients of size 1, so that ties and degenerate vertices abound.
// Some rows are equations, ranged or coupling, and some of the follower's variables have their bounds in rows.
func DegenerateLinear(seed uint64, n int) *model.Problem {
	p, r := DenseLinear(seed, n), seeded.New(^seed)
	p.Name = "degenerate " + p.Name
	for i := range p.Rows {
		row := &p.Rows[i]
		for k := range row.Terms {
			row.Terms[k].Coef = 2*r.Whole(0, 1) - 1
		}
		row.Upper = 10 * r.Whole(0, 2)
		if r.Chance(0.2) {
			row.Lower = row.Upper - 10*r.Whole(0, 1)
		}
		if r.Chance(0.1) {
			row.Level = model.Leader
		}
	}
	for k := range p.Followers[0].Terms {
		term := &p.Followers[0].Terms[k]
		term.Coef = r.Whole(-1, 1)
		if v := &p.Vars[term.Var]; r.Chance(0.2) {
			addRow(p, model.Row{Level: model.Follower, Terms: []model.Term{{Var: term.Var, Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
			v.Lower, v.Upper = -model.Inf, model.Inf
		}
	}
	return p
}

// Forecast has a leader who fits each product's forecast to the demand of the period before, and a follower who
// buys for the forecasts, period by period, into a store that is often too small. The leader earns what really sells.
func Forecast(seed uint64, products, periods int) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprintf("forecast-%d-%d-%d", products, periods, seed))
	room := r.Whole(5, 8) * float64(products)
	var real, planned model.Expr
	stored := make([]model.Expr, periods)
	for k := range products {
		base, slope := b.Leader.Continuous(fmt.Sprint("base", k), 0, 10), b.Leader.Continuous(fmt.Sprint("slope", k), -1, 1)
		cost := r.Whole(3, 7)
		price, refund, demand := cost+r.Whole(1, 3), cost-r.Whole(2, 5)/2, 5.0
		for t := range periods {
			name := func(prefix string) string { return fmt.Sprintf("%s%d_%d", prefix, k, t) }
			buy := b.Follower.Continuous(name("buy"), 0, room)
			profit := func(who *model.Player, prefix string, most float64) (model.Var, model.Expr) {
				sold, back := who.Continuous(name(prefix+"_sold"), 0, most), who.Continuous(name(prefix+"_back"), 0, room)
				who.Add(name(prefix), sold.Plus(back).Minus(buy).AtMost(0))
				return sold, model.Sum(sold.Times(price), back.Times(refund), buy.Times(-cost))
			}
			sold, hoped := profit(b.Follower, "plan", room)
			b.Follower.Add(name("expect"), sold.Minus(base.Plus(slope.Times(demand))).AtMost(0))
			demand = math.Round(100*(0.5*demand)+r.Whole(0, 600)) / 100
			_, earned := profit(b.Leader, "real", demand)
			real, planned, stored[t] = real.Plus(earned), planned.Plus(hoped), stored[t].Plus(buy)
		}
	}
	for t, stock := range stored {
		b.Follower.Add(fmt.Sprint("store", t), stock.AtMost(room))
	}
	b.Leader.Maximize(real)
	b.Follower.Maximize(planned)
	p, err := b.Build()
	if err != nil {
		panic(err)
	}
	return p
}

// InOtherUnits returns the same problem with each continuous variable in a unit of its own, up to a factor larger or smaller.
func InOtherUnits(p *model.Problem, seed uint64, factor float64) *model.Problem {
	q, r := p.Clone(), seeded.New(seed)
	units := make([]float64, len(q.Vars))
	for j := range q.Vars {
		units[j] = 1
		if v := &q.Vars[j]; !v.Integer {
			units[j] = math.Pow(factor, r.Whole(-100, 100)/100)
			v.Lower, v.Upper = v.Lower/units[j], v.Upper/units[j]
		}
	}
	convert := func(terms []model.Term) {
		for k := range terms {
			terms[k].Coef *= units[terms[k].Var]
		}
	}
	convert(q.Leader.Terms)
	for _, o := range q.Followers {
		convert(o.Terms)
	}
	for _, row := range q.Rows {
		convert(row.Terms)
	}
	return q
}

// KeepsRoute fails the test unless each respelling of a problem, and a mix of them, has the same optimum, and is solved by one method and not the other.
func KeepsRoute(t testing.TB, algorithm solve.Algorithm, p *model.Problem, seed uint64, method, fallback string) {
	t.Helper()
	want, spellings := Solve(t, algorithm, p, solve.Options{}), []*model.Problem{Respelt(p, seed)}
	for _, s := range Respellings {
		spellings = append(spellings, s.Of(p, seed))
	}
	for _, q := range spellings {
		got := Solve(t, algorithm, q, solve.Options{})
		if got.Status != solve.Optimal || !Same(p, got.Objective, want.Objective) || got.Stats[method] != 1 || got.Stats[fallback] != 0 {
			t.Errorf("%s is %s at %v by %v, want %v by %s", q.Name, got.Status, got.Objective, got.Stats, want.Objective, method)
		}
	}
}

// Matches fails the test unless a result proves the same as another, with no invalid bound on the way.
func Matches(t testing.TB, got, want *solve.Result) {
	t.Helper()
	if !want.Status.Proved() || got.Status != want.Status {
		t.Errorf("%s is %s at %v %s, want %s at %v", got.Problem.Name, got.Status, got.Objective, got.Note, want.Status, want.Objective)
		return
	}
	Consistent(t, got, want)
}
