package branchcut

import (
	"errors"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

// crew is the workers of one search, and what they hold.
type crew struct {
	algorithm Algorithm
	run       *solve.Run
	search    *tree.Search
	nodes     []*Node // one per worker
	resources []closer
}

type closer interface{ Close() }

func (c *crew) close() {
	for _, r := range c.resources {
		r.Close()
	}
	for _, n := range c.nodes {
		c.run.Count("simplex iterations", float64(n.worker.Iterations))
		if n.follower != nil {
			n.follower.Close()
		}
		if n.oracle != nil {
			c.run.Count("follower solves", float64(n.oracle.solves))
		}
		for name, count := range n.counts {
			c.run.Count(name, count)
		}
	}
}

// enlist gives a client its LP and its worker, and starts its techniques with the user's.
func (c *crew) enlist(client tree.Client, n *Node, t *techniques) error {
	if err := c.run.Err(); err != nil {
		return err
	}
	lp, err := c.run.Engine.Load(c.search.Problem())
	if err != nil {
		return err
	}
	n.run, n.counts, n.worker = c.run, map[string]float64{}, c.search.AddWorker(lp, client)
	n.worker.ReportsPruned = c.run.Tracing()
	c.resources, c.nodes = append(c.resources, lp), append(c.nodes, n)
	a := c.algorithm
	t.separators, t.heuristics, t.branchers = slices.Clone(a.Separators), slices.Clone(a.Heuristics), slices.Clone(a.Branchers)
	return nil
}

// equip adds the built-in techniques that are not switched off.
func (c *crew) equip(t *techniques, builtIn ...named) {
	for _, technique := range builtIn {
		if !c.algorithm.uses(technique.Name()) {
			continue
		}
		if r, ok := technique.(closer); ok {
			c.resources = append(c.resources, r)
		}
		switch technique := technique.(type) {
		case Separator:
			t.separators = append(t.separators, technique)
		case Heuristic:
			t.heuristics = append(t.heuristics, technique)
		case Brancher:
			t.branchers = append(t.branchers, technique)
		}
	}
}

func (c *crew) searchComplementarity() (bound float64, err error) {
	run := c.run
	run.Count(complementarity, 1)
	system := kkt.New(run.Form)
	if c.algorithm.uses(strongDuality) {
		if err := ignoreDoubt(system.Tighten(run.Context(), run.Engine)); err != nil {
			return -inf, err
		}
	}
	c.search = tree.NewSearch(system.Problem)
	for range max(run.Options.Threads, 1) {
		s := &kktSearch{reporter: reporter{run, kktLabel(run.Form, system)}, system: system}
		if err := c.enlist(s, &s.node, &s.techniques); err != nil {
			return -inf, err
		}
		c.equip(&s.techniques, &tieHeuristic{}, &strongDualityCuts{system: system})
	}
	return c.search.Run(run.Context())
}

func (c *crew) searchValues(p *plan) (bound float64, err error) {
	run, a := c.run, c.algorithm
	endless, err := descendsForEver(run)
	if err != nil {
		return -inf, err
	}
	c.search = tree.NewSearch(p.relaxation, p.watchedRows()...)
	var clients []*valueSearch
	for range max(run.Options.Threads, 1) {
		s := &valueSearch{reporter: reporter{run, p.label}, endless: endless, boundsFollower: a.uses(followerBound)}
		if err := c.enlist(s, &s.node, &s.techniques); err != nil {
			return -inf, err
		}
		oracle, err := newOracle(p, run.Engine)
		if err != nil {
			return -inf, err
		}
		c.resources, clients = append(c.resources, oracle.model), append(clients, s)
		s.node.attach(p, oracle)
		c.equip(&s.techniques, &tieHeuristic{}, &rootCuts{}, &bendersCuts{})
		if p.game == nil { // there the Benders cuts are both deeper and cheaper
			c.equip(&s.techniques, newDirectionCuts(&s.node), &solutionCuts{}, &hypercubeCuts{}, tenderBrancher{})
		}
		c.equip(&s.techniques, linkingBrancher{})
	}
	clients[0].mayHandOver = a.uses(valueFunction) && !a.extended() && !endless && run.Options.Engine != "native"
	if bound, err = c.search.Run(run.Context()); !errors.Is(err, errHandOver) {
		return bound, err
	}
	run.RaiseBound(bound)
	if done, err := solveByValueFunction(&clients[0].node); err != nil {
		return bound, err
	} else if done {
		return inf, nil
	}
	clients[0].mayHandOver = false
	return c.search.Run(run.Context())
}
