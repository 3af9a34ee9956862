package facility

import (
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

// The model has about customers * sites² / 2 nonzeros.
const maxSites, maxCustomers = 200, 1000

// Site is a place in the plane where one of the firms may open a facility.
type Site struct {
	X, Y float64
	// LeaderCost and FollowerCost are what opening it costs each firm, in units of demand.
	LeaderCost, FollowerCost float64
}

// Customer is a place in the plane with a demand above zero.
type Customer struct {
	X, Y   float64
	Demand float64
}

// Data is an instance.
type Data struct {
	Sites     []Site
	Customers []Customer
	// LeaderLimit and FollowerLimit are the most sites that each firm may open.
	LeaderLimit, FollowerLimit int
}

// Generate scatters sites and customers over a square of side 100. Demands are from
// 5 to 25, and opening costs from half the number of customers to one and a half
// times that. Each firm may open a quarter of the sites, rounded up.
func Generate(sites, customers int, seed uint64) (Data, error) {
	check := input.Checker{Application: "facility"}
	check.Within("the number of sites", sites, 1, maxSites)
	check.Within("the number of customers", customers, 1, maxCustomers)
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	draw := seeded.New(seed)
	cost := func() float64 { return draw.Whole(customers/2, 3*customers/2) }
	d := Data{LeaderLimit: (sites + 3) / 4, FollowerLimit: (sites + 3) / 4}
	for range sites {
		d.Sites = append(d.Sites, Site{X: draw.Whole(0, 100), Y: draw.Whole(0, 100), LeaderCost: cost(), FollowerCost: cost()})
	}
	for range customers {
		d.Customers = append(d.Customers, Customer{X: draw.Whole(0, 100), Y: draw.Whole(0, 100), Demand: draw.Whole(5, 25)})
	}
	return d, nil
}

func (d Data) validate() error {
	check := input.Checker{Application: "facility"}
	check.NotEmpty("Sites", len(d.Sites))
	check.NotEmpty("Customers", len(d.Customers))
	check.Require(d.LeaderLimit >= 1, "LeaderLimit", d.LeaderLimit, "at least 1")
	check.Require(d.FollowerLimit >= 0, "FollowerLimit", d.FollowerLimit, "zero or more")
	for i, s := range d.Sites {
		check.At("Sites", i)
		check.Finite("X", s.X)
		check.Finite("Y", s.Y)
		check.NonNegative("LeaderCost", s.LeaderCost)
		check.NonNegative("FollowerCost", s.FollowerCost)
	}
	for j, c := range d.Customers {
		check.At("Customers", j)
		check.Finite("X", c.X)
		check.Finite("Y", c.Y)
		check.Positive("Demand", c.Demand)
	}
	return check.Err()
}

// nearer reports whether a customer is strictly nearer to site i than to site k.
func (d Data) nearer(c Customer, i, k int) bool {
	squared := func(s Site) float64 {
		dx, dy := s.X-c.X, s.Y-c.Y
		return float64(dx*dx) + float64(dy*dy) // the conversions forbid a fused multiply-add, which differs by platform
	}
	return squared(d.Sites[i]) < squared(d.Sites[k])
}
