package offers

import (
	"errors"
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// mostLists is how many lists of leaves the open nodes may hold before the search goes depth first.
const mostLists = 20_000

// node is a box with the leaves of each round.
type node struct {
	box   *box
	lists []leaves
	bound float64
	// preferred is the best point of the leader's own rules within the box.
	preferred milp.Solution
}

type search struct {
	*Market
	run       *reformulate.Run
	clearings []*clearing
	// unsettled is the least bound of the nodes that were given up.
	unsettled float64
	guesses   guesses
}

// Solve reports whether it has proved the run's incumbent optimal, or the problem infeasible. If not, and without an error, the
// problem needs a more general search: a price has no bound unless the leader sells, or the numbers are too delicate.
func (m *Market) Solve(run *reformulate.Run) (proved bool, err error) {
	s := &search{Market: m, run: run, unsettled: math.Inf(1)}
	defer func() {
		for _, l := range s.clearings {
			run.Count(method.Iterations, float64(l.work))
			l.close()
		}
	}()
	root, err := s.root()
	if err == nil {
		err = s.explore(root)
	}
	if errors.Is(err, errNoBound) || errors.Is(err, milp.ErrDoubtful) {
		return false, nil
	}
	return err == nil && s.unsettled >= s.cutoff(), err
}

func (s *search) cutoff() float64 { return method.NearCutoff(s.run) }

func (s *search) root() (*node, error) {
	f, root := s.Form, &node{box: &box{}, bound: math.Inf(-1)}
	for _, r := range s.rounds {
		c, err := r.condense(s.run.Context(), s.run.Engine)
		if err != nil {
			return nil, err
		}
		l, err := c.load(s.run.Engine)
		if err != nil {
			return nil, err
		}
		s.clearings = append(s.clearings, l)
	}
	for _, j := range s.offers {
		(*root.box)[j] = [2]float64{f.Lower[j], f.Upper[j]}
	}
	for _, l := range s.clearings {
		first, err := l.solved(s.run.Context(), leaf{box: root.box, bound: math.Inf(-1)})
		if err != nil {
			return nil, err
		}
		root.lists = append(root.lists, leaves{}.with(first))
	}
	return root, nil
}

// explore takes the node with the least bound, and its children depth first while too many nodes are open.
func (s *search) explore(root *node) error {
	var open tree.Queue[*node]
	for open.Push(root, root.bound); open.Len() > 0; {
		first, bound := open.Pop()
		s.run.RaiseBound(min(bound, s.unsettled, s.cutoff()))
		for stack := []*node{first}; len(stack) > 0; {
			n := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			children, err := s.visit(n, n == root)
			if err != nil {
				return err
			}
			for _, child := range children {
				if open.Len()*len(s.clearings) > mostLists {
					stack = append(stack, child)
				} else {
					open.Push(child, child.bound)
				}
			}
		}
	}
	return nil
}

// visit solves every round within a node's box, and splits the box if their solutions need different offers.
func (s *search) visit(n *node, isRoot bool) (children []*node, err error) {
	if n.bound >= s.cutoff() {
		return nil, nil
	}
	n.preferred, err = s.applyRules(*n.box)
	if err != nil || n.preferred.Status != milp.Optimal {
		return nil, err
	}
	for k := range n.lists {
		n.lists[k] = slices.Clone(n.lists[k])
	}
	for moved := true; moved; {
		moved, err = s.advance(n)
		if err != nil || n.bound >= s.cutoff() {
			return nil, err
		}
		if isRoot {
			s.run.RaiseBound(n.bound)
		}
		if err := s.guessIfDue(n); err != nil {
			return nil, err
		}
	}
	s.run.Count(Name, 1)
	worst, err := s.worstDispute(n)
	if err != nil {
		return nil, err
	}
	if worst.loss == 0 {
		_, err = s.tryQuantities(bestQuantities(n))
		if n.bound < s.cutoff() {
			s.unsettled = min(s.unsettled, n.bound)
		}
		return nil, err
	}
	offer, at := worst.offer, worst.at
	whole := (*n.box)[offer]
	parts := [][2]float64{{whole[0], at}, {at, whole[1]}}
	if s.Form.Integer[offer] {
		parts[0][1], parts[1][0] = math.Floor(at), math.Floor(at)+1
	}
	for _, part := range parts {
		b := maps.Clone(*n.box)
		b[offer] = part
		children = append(children, &node{box: &b, lists: slices.Clone(n.lists), bound: n.bound})
	}
	return children, nil
}

// advance takes a step in each round's tree, and reports whether any had one to take.
func (s *search) advance(n *node) (moved bool, err error) {
	sum := s.Cost.Constant + n.preferred.Objective
	for _, list := range n.lists {
		if len(list) == 0 {
			n.bound = math.Inf(1)
			return false, nil
		}
		sum += list.best().bound
	}
	for k, l := range s.clearings {
		others := sum - n.lists[k].best().bound
		list, stepped, err := l.advance(s.run.Context(), n.lists[k], n.box, s.cutoff()-others)
		if err == nil && stepped {
			err = s.run.CountNode()
		}
		if err != nil {
			return false, err
		}
		n.lists[k] = list.below(s.cutoff() - others)
		if len(n.lists[k]) == 0 {
			n.bound = math.Inf(1)
			return false, nil
		}
		sum, moved = others+n.lists[k].best().bound, moved || stepped
	}
	n.bound = max(n.bound, sum)
	return moved, nil
}
