package offers

import (
	"errors"
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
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
}

type search struct {
	*Market
	run       *reformulate.Run
	clearings []*clearing
	// offers are the decisions that matter, ascending.
	offers []int
	// constant is the part of the leader's cost that is in no round, and unsettled the least bound of the nodes that were given up.
	constant, unsettled float64
	guesses             guesses
}

// Solve reports whether it has proved the run's incumbent optimal, or the problem infeasible. If not, and without an error, the
// problem needs a more general search: a price has no bound unless the leader sells, or the numbers are too delicate.
func (m *Market) Solve(run *reformulate.Run) (proved bool, err error) {
	s := &search{Market: m, run: run, constant: m.Cost.Constant, unsettled: math.Inf(1)}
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
		for _, col := range r.cols {
			if col.slope != 0 {
				(*root.box)[col.offer] = [2]float64{f.Lower[col.offer], f.Upper[col.offer]}
			}
		}
	}
	s.offers = slices.Sorted(maps.Keys(*root.box))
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
	for k := range n.lists {
		n.lists[k] = slices.Clone(n.lists[k])
	}
	for moved := true; moved; {
		if moved, err = s.advance(n); err != nil || n.bound >= s.cutoff() {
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
	offer, at, found := s.dispute(n)
	if !found {
		if _, err = s.tryQuantities(bestQuantities(n)); n.bound < s.cutoff() {
			s.unsettled = min(s.unsettled, n.bound)
		}
		return nil, err
	}
	whole := (*n.box)[offer]
	parts := [][2]float64{{whole[0], at}, {at, whole[1]}}
	if s.Form.Integer[offer] {
		parts[0][1], parts[1][0] = math.Floor(at), math.Floor(at)+1
	}
	for _, part := range parts {
		b := maps.Clone(*n.box)
		b[offer] = part
		children = append(children, &node{&b, slices.Clone(n.lists), n.bound})
	}
	return children, nil
}

// advance takes a step in each round's tree, and reports whether any had one to take.
func (s *search) advance(n *node) (moved bool, err error) {
	sum := s.constant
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
		if n.lists[k] = list.below(s.cutoff() - others); len(n.lists[k]) == 0 {
			n.bound = math.Inf(1)
			return false, nil
		}
		sum, moved = others+n.lists[k].best().bound, moved || stepped
	}
	n.bound = max(n.bound, sum)
	return moved, nil
}

// demand is what the best leaves need of an offer: at least least, and at most most. Stake is how much the cost may move with it.
type demand struct {
	least, most, stake float64
}

func (s *search) demands(n *node) map[int]demand {
	demands := make(map[int]demand, len(s.offers))
	for offer, ends := range *n.box {
		demands[offer] = demand{least: ends[0], most: ends[1]}
	}
	for k, l := range s.clearings {
		best := n.lists[k].best()
		for _, j := range l.own {
			col := l.kept[j]
			if col.slope == 0 || best.prices == nil {
				continue
			}
			d, ends, value := demands[col.offer], (*n.box)[col.offer], best.quantities.values[j]
			even := min(max(-best.prices.values[j]/col.slope, ends[0]), ends[1])
			capped, floored := inside(value, col.lower, 1), inside(value, col.upper, -1)
			if col.slope < 0 {
				capped, floored = floored, capped
			}
			if capped {
				d.most = min(d.most, even)
			}
			if floored {
				d.least = max(d.least, even)
			}
			d.stake += l.weight * math.Abs(col.slope) * (1 + math.Abs(value))
			demands[col.offer] = d
		}
	}
	return demands
}

// dispute returns the offer on which the rounds disagree most, and a value between what they need.
func (s *search) dispute(n *node) (offer int, at float64, found bool) {
	demands, worst := s.demands(n), 0.0
	for _, j := range s.offers {
		d := demands[j]
		if s.Form.Integer[j] {
			d.least, d.most = numeric.Ceil(d.least), numeric.Floor(d.most)
		}
		if loss := (d.least - d.most) * d.stake; inside(d.least, d.most, 1) && loss > worst {
			offer, at, found, worst = j, (d.least+d.most)/2, true, loss
		}
	}
	return offer, at, found
}
