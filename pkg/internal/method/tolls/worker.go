package tolls

import (
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// polishEvery is how many LP solutions there are to one that is polished though it does not beat the incumbent.
const polishEvery = 30

type worker struct {
	*search
	bounder   bounder
	setting   *setting
	evaluated int
}

func (s *search) newWorker() *worker {
	return &worker{search: s, bounder: bounder{program: s.newProgram(), engine: s.run.Engine}, setting: s.newSetting()}
}

// explore branches on a node, and on those of its descendants that the queue has no room for.
func (w *worker) explore(n *node) error {
	n.id = int(w.ids.Add(1))
	if n.bound >= w.run.Cutoff() {
		w.trace(n, solve.NodeDominated)
		return nil
	}
	if err := w.run.CountNode(); err != nil {
		return err
	}
	if n.parent == 0 {
		if err := w.evaluateRoot(n); err != nil {
			return err
		}
	}
	switch {
	case n.bound >= w.run.Cutoff():
		w.trace(n, solve.NodeSolved)
		return nil
	case len(n.choices) == 0:
		w.drop(n)
		w.trace(n, solve.NodeDropped)
		return nil
	}
	children, err := w.branch(n)
	if err != nil {
		return err
	}
	w.trace(n, solve.NodeBranched)
	for _, child := range children {
		if child.bound < w.run.Cutoff() && w.put(child) {
			continue
		}
		if err := w.explore(child); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) trace(n *node, fate solve.Fate) {
	if !w.run.Tracing() {
		return
	}
	event := solve.Event{Kind: solve.NodeEvent, Node: n.id, Parent: n.parent, Fate: fate, Label: n.label, Value: w.run.Form.Objective(n.bound)}
	if math.IsInf(n.bound, 1) {
		event.Fate, event.Value = solve.NodeInfeasible, math.NaN()
	}
	w.run.Emit(event)
}

func (w *worker) evaluateRoot(n *node) error {
	w.setting.set(w.root.upper)
	if err := w.try(); err != nil {
		return err
	}
	if err := w.polish(); err != nil {
		return err
	}
	if err := w.evaluate(n); err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.hold(w, n.bound)
	return nil
}

// evaluate bounds a node, finds the ways to branch on it, and tries its tolls.
func (w *worker) evaluate(n *node) error {
	b, s := &w.bounder, w.setting
	err := b.solve(w.run.Context(), n, w.run.Cutoff())
	if errors.Is(err, milp.ErrDoubtful) {
		n.choices = b.anyChoice()
		return nil
	}
	if err != nil || n.bound >= w.run.Cutoff() {
		return err
	}
	n.choices = b.choices()
	if len(n.choices) == 0 && !b.takesRemainder() {
		n.choices = b.anyChoice()
	}
	if err := w.trySolution(); err != nil {
		return err
	}
	s.set(b.values)
	w.evaluated++
	if w.evaluated%polishEvery == 1 || s.leaderCost() < w.run.Cutoff() {
		return w.polish()
	}
	return nil
}

// trySolution offers the LP's solution if each traveller has one path in it.
func (w *worker) trySolution() error {
	b := &w.bounder
	if !b.isPure() || b.takesRemainder() {
		return nil
	}
	w.setting.setValues(b.values)
	for k, v := range b.views {
		w.setting.follow(k, v.paths[b.mixes[k].paths[0]].stops)
	}
	return w.try()
}

func (w *worker) try() error {
	if w.setting.leaderCost() >= w.run.Cutoff() {
		return nil
	}
	_, err := w.run.Try(w.setting.point())
	return err
}

// polish improves the setting by turns: one toll at a time, and then all by the LP for the paths as they are.
func (w *worker) polish() error {
	s, b := w.setting, &w.bounder
	for goal := math.Inf(1); ; {
		s.climb(w.run.Context())
		if s.leaderCost() >= goal {
			return nil
		}
		if err := w.try(); err != nil {
			return err
		}
		goal = numeric.Cutoff(s.leaderCost(), 0)
		n := s.node()
		if err := b.solve(w.run.Context(), n, goal); err != nil || n.bound >= goal {
			return method.IgnoreDoubt(err)
		}
		s.set(b.values)
	}
}
