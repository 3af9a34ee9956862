package cli

import (
	"context"
	"flag"
	"fmt"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/facility"
	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/knapsack"
	"stackelberg.example/bilevel/pkg/builders/market"
	"stackelberg.example/bilevel/pkg/builders/maxflow"
	"stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/builders/supplychain"
	"stackelberg.example/bilevel/pkg/builders/toll"
	"stackelberg.example/bilevel/pkg/model"
)

// instanceFamily is a generator, with the names of the sizes that it takes.
type instanceFamily struct {
	name, sizes, summary string
	draw                 func(n []int, seed uint64) (*model.Problem, error)
}

func instanceFamilies() []instanceFamily {
	return []instanceFamily{
		{"knapsack", "ITEMS", "knapsack interdiction", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := knapsack.Generate(n[0], seed)
			return built(data, err, knapsack.Build, func(m *knapsack.Model) *model.Problem { return m.Problem })
		}},
		{"network", "ROWS COLUMNS", "shortest-path interdiction on a grid", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := network.Generate(n[0], n[1], seed)
			return built(data, err, network.Build, func(m *network.Model) *model.Problem { return m.Problem })
		}},
		{"shortest-path", "ROWS COLUMNS BUDGET", "shortest-path interdiction on Israeli and Wood's grid", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := network.GenerateGrid(n[0], n[1], n[2], seed)
			return built(data, err, network.Build, func(m *network.Model) *model.Problem { return m.Problem })
		}},
		{"max-flow", "ROWS COLUMNS BUDGET", "maximum-flow interdiction on that grid", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := maxflow.Generate(n[0], n[1], n[2], seed)
			return built(data, err, maxflow.Build, func(m *maxflow.Model) *model.Problem { return m.Problem })
		}},
		{"grid-attack", "BUSES CUTS", "cutting the lines of a power grid", gridAttack(false)},
		{"grid-switching", "BUSES CUTS", "the same, with an operator who may open lines", gridAttack(true)},
		{"toll", "ROWS COLUMNS TRIPS", "toll setting on a grid of streets", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := toll.Generate(n[0], n[1], n[2], seed)
			return built(data, err, toll.Build, func(m *toll.Model) *model.Problem { return m.Problem })
		}},
		{"market", "BUSES HOURS", "a firm's offers into a market with nodal prices", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := market.Generate(n[0], n[1], seed)
			return built(data, err, market.Build, func(m *market.Model) *model.Problem { return m.Problem })
		}},
		{"facility", "SITES CUSTOMERS", "competitive facility location", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := facility.Generate(n[0], n[1], seed)
			return built(data, err, facility.Build, func(m *facility.Model) *model.Problem { return m.Problem })
		}},
		{"supply-chain", "PLANTS PRODUCTS", "hierarchical supply chain planning", func(n []int, seed uint64) (*model.Problem, error) {
			data, err := supplychain.Generate(n[0], n[1], seed)
			return built(data, err, supplychain.Build, func(m *supplychain.Model) *model.Problem { return m.Problem })
		}},
		{"moore-bard", "CLASS", "class 1 to 10 of Moore and Bard's Table II",
			func(n []int, seed uint64) (*model.Problem, error) { return random.MooreBard(n[0], seed) }},
		{"saharidis", "BINARIES", "a binary leader with a continuous follower",
			func(n []int, seed uint64) (*model.Problem, error) { return random.Saharidis(n[0], seed) }},
		{"rahmani", "N M", "N binary variables for the leader and M for the follower",
			func(n []int, seed uint64) (*model.Problem, error) { return random.Rahmani(n[0], n[1], seed) }},
		{"xu-wang", "N", "N variables per level, an integer leader and coupling rows",
			func(n []int, seed uint64) (*model.Problem, error) { return random.XuWang(n[0], seed) }},
		{"yue", "N", "N variables per level, both mixed",
			func(n []int, seed uint64) (*model.Problem, error) { return random.Yue(n[0], seed) }},
	}
}

func gridAttack(switching bool) func(n []int, seed uint64) (*model.Problem, error) {
	return func(n []int, seed uint64) (*model.Problem, error) {
		data, err := grid.Generate(n[0], n[1], seed)
		for l := range data.Lines {
			data.Lines[l].Switchable = switching
		}
		return built(data, err, grid.Build, func(m *grid.Model) *model.Problem { return m.Problem })
	}
}

// built takes an application's generated data on to its problem.
func built[Data, Model any](data Data, err error, build func(Data) (Model, error), problem func(Model) *model.Problem) (*model.Problem, error) {
	if err != nil {
		return nil, err
	}
	m, err := build(data)
	if err != nil {
		return nil, err
	}
	return problem(m), nil
}

// generate draws an instance, and names it after its family, sizes and seed.
func generate(family string, sizes []int, seed uint64) (*model.Problem, error) {
	var names []string
	for _, f := range instanceFamilies() {
		if names = append(names, f.name); f.name != family {
			continue
		}
		if len(sizes) != len(strings.Fields(f.sizes)) {
			return nil, inputErrorf("the family %s takes the sizes %s, but got %d", f.name, f.sizes, len(sizes))
		}
		p, err := f.draw(sizes, seed)
		if err != nil {
			return nil, badInput(err)
		}
		p.Name = family
		for _, size := range sizes {
			p.Name += fmt.Sprint("-", size)
		}
		p.Name += fmt.Sprint("-seed", seed)
		return p, nil
	}
	return nil, inputErrorf("there is no family %q%s", family, suggest(family, names, "bilevel help generate"))
}

func generateCommand() command {
	var rows [][]string
	for _, f := range instanceFamilies() {
		rows = append(rows, []string{f.name + " " + f.sizes, f.summary})
	}
	return command{name: "generate", arguments: "FAMILY SIZE...", least: 1, most: -1, summary: "write a random instance",
		details: aligned("  ", rows) + "\nThe same seed gives the same instance on every platform.",
		setup: func(flags *flag.FlagSet) action {
			seed := flags.Uint64("seed", 1, "draw instance number `N`")
			output := flags.String("output", "-", "write to `FILE`: .blp, .mps or .lp, or - for .blp on standard output")
			return func(_ context.Context, c *console, args []string) error {
				var sizes []int
				for _, arg := range args[1:] {
					size, err := strconv.Atoi(arg)
					if err != nil {
						return inputErrorf("the size %q is not a whole number", arg)
					}
					sizes = append(sizes, size)
				}
				p, err := generate(args[0], sizes, *seed)
				if err != nil {
					return err
				}
				return writeProblem(c, *output, p, bilevel.WriteOptions{})
			}
		}}
}
