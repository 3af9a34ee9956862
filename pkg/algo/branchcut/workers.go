package branchcut

import (
	"errors"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/valuefunction"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
)

// workers are those of one search, and what they hold.
type workers struct {
	algorithm Algorithm
	run       *reformulate.Run
	search    *tree.Search
	nodes     []*Node // one per worker
	resources []closer
}

type closer interface{ Close() }

func (c *workers) close() {
	for _, r := range c.resources {
		r.Close()
	}
	for _, n := range c.nodes {
		if n.follower != nil {
			n.follower.Close()
		}
		if n.oracle != nil {
			c.run.Count(method.Iterations, float64(n.worker.Iterations))
			c.run.Count("follower solves", float64(n.oracle.solves))
		}
		for name, count := range n.counts {
			c.run.Count(name, count)
		}
	}
}

// join gives a worker its node, and the user's techniques.
func (c *workers) join(w *tree.Worker, n *Node, t *techniques) {
	n.run, n.counts, n.worker = c.run, map[string]float64{}, w
	c.nodes = append(c.nodes, n)
	a := c.algorithm
	t.separators, t.heuristics, t.branchers = slices.Clone(a.Separators), slices.Clone(a.Heuristics), slices.Clone(a.Branchers)
}

// plugIns lets the user's techniques work on the nodes of another method's worker.
func (c *workers) plugIns(w *tree.Worker) func(cuts bool) error {
	n, t := &Node{}, &techniques{}
	c.join(w, n, t)
	return func(cuts bool) error {
		n.forget()
		return t.apply(n, cuts)
	}
}

// add gives a client its LP and its worker.
func (c *workers) add(s *valueSearch) error {
	if err := c.run.Err(); err != nil {
		return err
	}
	lp, err := c.run.Engine.Load(c.search.Problem())
	if err != nil {
		return err
	}
	w := c.search.AddWorker(lp, s)
	w.ReportsPruned, c.resources = c.run.Tracing(), append(c.resources, lp)
	c.join(w, &s.node, &s.techniques)
	return nil
}

// equip adds the built-in techniques that are not switched off.
func (c *workers) equip(t *techniques, builtIn ...named) {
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

func (c *workers) searchValues(p *plan) (bound float64, err error) {
	run, a := c.run, c.algorithm
	endless, err := descendsForEver(run)
	if err != nil {
		return -inf, err
	}
	c.search = tree.NewSearch(p.relaxation, p.watchedRows()...)
	var clients []*valueSearch
	for range max(run.Options.Threads, 1) {
		s := &valueSearch{Reporter: method.Reporter{Run: run, Label: p.label}, endless: endless, boundsFollower: a.uses(followerBound)}
		if err := c.add(s); err != nil {
			return -inf, err
		}
		oracle, err := newOracle(p, run.Engine)
		if err != nil {
			return -inf, err
		}
		c.resources, clients = append(c.resources, oracle.model), append(clients, s)
		s.node.attach(p, oracle)
		c.equip(&s.techniques, &tieHeuristic{method.BestTie{Run: run, Lower: p.relaxation.Lower, Upper: p.relaxation.Upper}}, &rootCuts{}, &bendersCuts{})
		if p.game == nil { // there the Benders cuts are both deeper and cheaper
			c.equip(&s.techniques, newDirectionCuts(&s.node), &solutionCuts{}, &hypercubeCuts{}, tenderBrancher{})
		}
		c.equip(&s.techniques, linkingBrancher{})
	}
	if p.FiniteDecisions && !endless {
		c.equipForPoints(&clients[0].techniques, p)
	}
	clients[0].mayHandOver = a.uses(valuefunction.Name) && !a.extended() && !endless && run.Options.Engine != "native"
	bound, err = c.runTree()
	if !errors.Is(err, errHandOver) {
		return bound, err
	}
	run.RaiseBound(bound)
	if done, err := handOver(&clients[0].node); err != nil {
		return bound, err
	} else if done {
		return inf, nil
	}
	clients[0].mayHandOver = false
	return c.runTree()
}

// errProved ends a tree whose problem the value-function master has settled.
var errProved = errors.New("nothing beats the incumbent")

func (c *workers) runTree() (bound float64, err error) {
	bound, err = c.search.Run(c.run.Context())
	if errors.Is(err, errProved) {
		return inf, nil
	}
	return bound, err
}
