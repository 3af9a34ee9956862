package budget

import (
	"math"

	"stackelberg.example/bilevel/pkg/solve"
)

// searcher is one thread's depth-first search. A node is a decision, with the items that are open to be added to it.
type searcher struct {
	*judge
	// t is nil if the game has no origin.
	t        *tableau
	surveyor surveyor
	pinning  pinning

	decision []int
	stances  []stance
	// levels are by the size of the decision.
	levels []level
	// local is set during local search, and team during the proof.
	local *candidate
	team  *team
	// ruledOut counts decisions that needed no engine.
	ruledOut, pinnedOut float64
}

// level is what a node keeps while its children are searched.
type level struct {
	// rooms are what the limits have left, and cost is that of the decision without its damage.
	rooms []float64
	cost  float64
	node  int
	// The children add the first branches of the items, one each.
	items    []int
	branches int
	// pinned is the number of the last items, which one reply serves however many of them are added.
	pinned int
	// If paired, the partners of child k are the only items that may follow it.
	paired   bool
	partners [][]int
	open     []int
	// done marks the classes of the children so far.
	done []bool
}

func newSearcher(g *game) (*searcher, error) {
	j, err := newJudge(g)
	if err != nil {
		return nil, err
	}
	s := &searcher{judge: j, stances: make([]stance, len(g.Items)), levels: make([]level, g.Most+1)}
	for k := range s.levels {
		s.levels[k].rooms, s.levels[k].done = make([]float64, len(g.Limits)), make([]bool, len(g.Items))
	}
	s.pinning.accounts = make([]account, g.Most+1)
	s.levels[0].cost = g.emptyCost
	for k, limit := range g.Limits {
		s.levels[0].rooms[k] = limit.Room
	}
	if g.origin != nil {
		s.t = g.origin.fork(max(g.run.Options.Threads, 1))
		s.surveyor.tableau = s.t
	}
	return s, nil
}

func (s *searcher) close() {
	s.run.Count(Name, s.ruledOut+s.pinnedOut)
	s.judge.close()
}

// subtree is the decisions that add at most left of the open items to a first one.
type subtree struct {
	decision, open []int
	left, parent   int
}

func (s *searcher) search(sub subtree) error {
	s.decision = s.decision[:0]
	clear(s.stances)
	for _, item := range sub.decision {
		s.push(item)
	}
	if s.t != nil {
		s.t.last, s.t.densesUsed, s.t.depth = 0, 0, 0
		s.rebuild()
	}
	return s.visit(sub.open, sub.left, sub.parent)
}

// rebuild derives the tableau for the present decision from the origin.
func (s *searcher) rebuild() {
	s.t.restart(s.origin)
	for _, item := range s.decision {
		s.t.rebound(item, s.stances)
		s.t.follow(item)
	}
}

func (s *searcher) push(item int) {
	from, to := &s.levels[len(s.decision)], &s.levels[len(s.decision)+1]
	for k := range s.Limits {
		to.rooms[k] = from.rooms[k] - s.Limits[k].Weights[item]
	}
	to.cost = from.cost + s.itemCost[item]
	s.decision, s.stances[item] = append(s.decision, item), chosen
}

func (s *searcher) pop() {
	last := len(s.decision) - 1
	s.stances[s.decision[last]], s.decision = spared, s.decision[:last]
}

// allowed is the damage up to which a reply shows that the decision, with at most left more items, is of no use.
func (s *searcher) allowed(left int) float64 {
	cutoff := s.run.Cutoff()
	if s.local != nil {
		cutoff = s.local.cutoff()
	}
	return (s.levels[len(s.decision)].cost + float64(left)*s.leastCost - cutoff) / s.t.damageUnit
}

func (s *searcher) visit(open []int, left, parent int) error {
	if err := s.run.CountNode(); err != nil {
		return err
	}
	l := &s.levels[len(s.decision)]
	left = s.admit(l, open, left)
	feasible := s.reply(left)
	fate := solve.NodeDominated
	if feasible && s.t.value[0] <= s.allowed(0) {
		s.ruledOut++
	} else if err := s.examine(feasible); err != nil {
		return err
	} else {
		fate = solve.NodeSolved
	}
	l.branches, l.pinned, l.paired = len(l.items), 0, false
	if left > 0 && feasible && s.t.value[0] <= s.allowed(left) {
		s.narrow(l, left)
	}
	if l.branches > 0 {
		fate = solve.NodeBranched
	}
	s.trace(l, parent, fate)
	if s.t == nil || left < 2 {
		return s.branch(l, left)
	}
	before := s.t.work
	err := s.branch(l, left)
	s.pinning.book(l, left, s.t.work-before+float64(len(l.items)))
	return err
}

// admit lists the open items that the limits still allow, and returns how many of them may be added at most.
func (s *searcher) admit(l *level, open []int, left int) int {
	l.items = l.items[:0]
	if left == 0 {
		return 0
	}
	l.items = append(l.items, open...)
	for k, room := range l.rooms {
		weights, kept, lightest := s.Limits[k].Weights, l.items[:0], math.Inf(1)
		for _, item := range l.items {
			if weights[item] <= room {
				kept, lightest = append(kept, item), min(lightest, weights[item])
			}
		}
		l.items = kept
		if lightest > 0 && room/lightest < float64(left) {
			left = int(room / lightest)
		}
	}
	return min(left, len(l.items))
}

// reply repairs the tableau's reply and reports whether it is feasible. With items left to add, it is also made as good as it can be.
func (s *searcher) reply(left int) bool {
	if s.t == nil {
		return false
	}
	goal := math.Inf(-1)
	if left == 0 {
		goal = s.allowed(0)
	}
	if s.t.repair(goal, math.Inf(1)) && s.t.accurate() {
		return true
	}
	s.rebuild()
	return s.t.repair(goal, math.Inf(1)) && s.t.accurate()
}

// examine deals with a decision that no reply has ruled out. Local search takes a feasible reply for the best.
func (s *searcher) examine(feasible bool) error {
	if s.local != nil && feasible {
		if s.allows(s.point(s.decision)) {
			s.local.consider(s.decision, s.levels[len(s.decision)].cost-s.t.damageUnit*s.t.value[0])
		}
		return nil
	}
	cost, err := s.settle(s.decision)
	if s.local != nil {
		s.local.consider(s.decision, cost)
	}
	return err
}

// branch searches each child without its elder siblings, nor any item that is interchangeable with one of them.
// Exchanging such an item for the sibling gives an equal decision, which the sibling's subtree has dealt with.
func (s *searcher) branch(l *level, left int) error {
	if l.branches == 0 {
		return nil
	}
	if s.t != nil {
		s.t.save()
		defer s.t.forget()
	}
	clear(l.done)
	for k, item := range l.items[:l.branches] {
		if l.done[s.class[item]] {
			continue
		}
		later := l.items[k+1:]
		if l.paired {
			later = l.partners[k]
		} else if left == 1 {
			later = nil
		}
		l.open = l.open[:0]
		for _, other := range later {
			if !l.done[s.class[other]] {
				l.open = append(l.open, other)
			}
		}
		l.done[s.class[item]] = true
		s.push(item)
		err := s.descend(item, l, left-1)
		s.pop()
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *searcher) descend(item int, parent *level, left int) error {
	if s.team != nil && s.team.take(subtree{s.decision, parent.open, left, parent.node}) {
		return nil
	}
	if s.t != nil {
		s.t.revert()
		s.t.rebound(item, s.stances)
		s.t.follow(item)
	}
	return s.visit(parent.open, left, parent.node)
}

// trace reports a node of the proof.
func (s *searcher) trace(l *level, parent int, fate solve.Fate) {
	if s.team == nil || !s.run.Tracing() {
		return
	}
	l.node = int(s.team.nodes.Add(1))
	event := solve.Event{Kind: solve.NodeEvent, Node: l.node, Parent: parent, Fate: fate, Value: math.NaN()}
	if len(s.decision) > 0 {
		it := s.Items[s.decision[len(s.decision)-1]]
		event.Label = s.run.Form.Name(it.Col) + [2]string{" = 1", " = 0"}[int(it.Rest)]
	}
	s.run.Emit(event)
}
