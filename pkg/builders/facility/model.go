package facility

import (
	"errors"
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/model"
)

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Open holds the leader's variables and Rival the follower's, by site.
	Open, Rival []model.Var
	// Lost is 1 for a customer that the follower wins.
	Lost []model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	sites, customers := len(d.Sites), len(d.Customers)
	b := model.New("competitive-facility-location")
	open := b.Leader.Vector("open", sites, model.Binaries())
	rival := b.Follower.Vector("rival", sites, model.Binaries())
	lost := b.Follower.Vector("lost", customers, model.Binaries())
	market := model.SumOver(customers, func(j int) model.Linear { return model.Const(d.Customers[j].Demand) })
	lostDemand := model.SumOver(customers, func(j int) model.Linear { return lost[j].Times(d.Customers[j].Demand) })
	leaderCost := model.SumOver(sites, func(i int) model.Linear { return open[i].Times(d.Sites[i].LeaderCost) })
	followerCost := model.SumOver(sites, func(i int) model.Linear { return rival[i].Times(d.Sites[i].FollowerCost) })

	b.Leader.Maximize(market.Minus(lostDemand).Minus(leaderCost))
	b.Leader.Add("leader_limit", model.Total(open).Between(1, float64(d.LeaderLimit)))
	b.Follower.Maximize(lostDemand.Minus(followerCost))
	b.Follower.Add("follower_limit", model.Total(rival).AtMost(float64(d.FollowerLimit)))
	for i := range sites {
		b.Follower.Add(fmt.Sprintf("vacant[%d]", i), rival[i].Plus(open[i]).AtMost(1))
	}
	for j, c := range d.Customers {
		for k := range sites {
			nearerRivals := model.SumOver(sites, func(i int) model.Linear {
				if d.nearer(c, i, k) {
					return rival[i]
				}
				return nil
			})
			b.Follower.Add(fmt.Sprintf("nearer[%d,%d]", j, k), lost[j].Plus(open[k]).Minus(nearerRivals).AtMost(1))
		}
	}
	p, err := b.Build()
	if err != nil {
		return nil, err
	}
	return &Model{Data: d, Problem: p, Open: open, Rival: rival, Lost: lost}, nil
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	Leader, Follower Firm
	// ServedBy gives each customer's site, as a position in [Data.Sites].
	ServedBy []int
}

// Firm is the share of one of the two competitors.
type Firm struct {
	// Sites and Customers are positions in the data, ascending.
	Sites, Customers []int
	// Profit is the Demand of its customers less the cost of its sites.
	Demand, Profit float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("facility: %w", err)
	}
	s := Solution{Leader: Firm{Sites: input.Chosen(m.Open, point)}, Follower: Firm{Sites: input.Chosen(m.Rival, point)}}
	if len(s.Leader.Sites) == 0 {
		return Solution{}, errors.New("facility: the leader opens no site at this point")
	}
	candidates := slices.Concat(s.Leader.Sites, s.Follower.Sites) // the leader's come first, and so win ties
	for j, c := range m.Data.Customers {
		site := candidates[0]
		for _, i := range candidates {
			if m.Data.nearer(c, i, site) {
				site = i
			}
		}
		firm := &s.Follower
		if slices.Contains(s.Leader.Sites, site) {
			firm = &s.Leader
		}
		s.ServedBy, firm.Customers = append(s.ServedBy, site), append(firm.Customers, j)
		firm.Demand += c.Demand
	}
	s.Leader.Profit, s.Follower.Profit = s.Leader.Demand, s.Follower.Demand
	for _, i := range s.Leader.Sites {
		s.Leader.Profit -= m.Data.Sites[i].LeaderCost
	}
	for _, i := range s.Follower.Sites {
		s.Follower.Profit -= m.Data.Sites[i].FollowerCost
	}
	return s, nil
}
