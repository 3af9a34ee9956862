package network

import (
	"cmp"
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/solve"
)

// firstPatience is the number of nodes that an attempt at an ambitious target gets at first.
const firstPatience int64 = 10

// search closes in on the longest shortest path by attempts at targets. Those well above the best
// decision get few nodes, and serve to find good decisions and bounds early. The target just above it settles the game.
func (p *pathGame) search(run *reformulate.Run) (solve.Verdict, error) {
	step := 0.0
	if p.whole {
		step = p.unit
	}
	s := &pathSearch{pathGame: p, keeper: newKeeper(run, p.game, step, p.reply), most: p.longest()}
	if err := s.begin(); err != nil {
		return solve.Unproved, err
	}
	if err := s.close(); err != nil {
		return solve.Unproved, err
	}
	return s.keeper.conclude()
}

type pathSearch struct {
	*pathGame
	keeper *keeper
	// most is a length that no decision's shortest path exceeds.
	most     float64
	attempts int
}

// begin gives the run a greedy decision and a bound, before any LP is built.
func (s *pathSearch) begin() error {
	if err := s.newAttempt(s.keeper, s.most).guess(); err != nil && !errors.Is(err, errReached) {
		return err
	}
	s.keeper.prove(s.cost(s.most))
	return s.keeper.offer()
}

// next is the least length that beats the best decision.
func (s *pathSearch) next() float64 {
	length := max((s.game.Offset-s.keeper.cutoff())/s.unit, 0)
	if s.whole {
		return math.Ceil(length)
	}
	return length
}

func (s *pathSearch) close() error {
	for patience := firstPatience; s.next() <= s.most; {
		if err := s.explore(patience); err != nil || s.next() > s.most {
			return err
		}
		target := s.next()
		nodes, err := s.try(target, math.MaxInt64)
		if !errors.Is(err, errReached) {
			return err
		}
		patience = max(patience, nodes/4)
	}
	return nil
}

// explore bisects between the best decision and the least target that an attempt has failed at. Until one has, it doubles its stride.
func (s *pathSearch) explore(patience int64) error {
	const firstStride, finest = 0.1, 1e-3
	failed, stride := s.most, firstStride
	for !math.IsInf(s.keeper.best(), 1) {
		next := s.next()
		target := min(next+stride*next, (next+failed)/2)
		if s.whole {
			target = math.Ceil(target)
		}
		if target <= next*(1+finest) || target > failed {
			return nil
		}
		switch _, err := s.try(target, patience); {
		case errors.Is(err, errReached):
			stride *= 2
		case err == nil || errors.Is(err, errTired):
			failed = s.below(target)
		default:
			return err
		}
	}
	return nil
}

// below is the greatest length that falls short of a target, or the target if there is no greatest.
func (p *pathGame) below(target float64) float64 {
	if p.whole {
		return target - 1
	}
	return target
}

// try makes one attempt, and reports it.
func (s *pathSearch) try(target float64, patience int64) (nodes int64, err error) {
	a := s.newAttempt(s.keeper, target)
	err = a.run(patience)
	if err == nil {
		s.most = min(s.most, s.below(target))
	}
	if s.next() <= s.most {
		s.keeper.prove(s.cost(s.most))
	}
	outcome := "target out of reach"
	switch {
	case errors.Is(err, errReached):
		outcome = "target reached"
	case errors.Is(err, errTired):
		outcome = "target left open"
	case err != nil:
		return 0, err
	}
	s.attempts++
	run := s.keeper.run
	run.Emit(solve.Event{Kind: solve.IterationEvent, Iteration: s.attempts, Label: outcome, Value: run.Form.Objective(s.cost(target))})
	return a.nodes.Load(), cmp.Or(s.keeper.worked(len(s.roads.roads)), err)
}
