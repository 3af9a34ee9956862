package branchcut

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// refutationNodes limits the search for a reply that refutes a decision.
const refutationNodes = 2000

// move changes a linking variable by one unit.
type move struct {
	col int
	by  float64
}

// movesFrom lists the moves that stay within the bounds, with the leader's own gains first.
func movesFrom(f *solve.Form, decision []float64) (moves []move) {
	for _, j := range f.Linking {
		for _, by := range [...]float64{-1, 1} {
			if f.Lower[j] <= decision[j]+by && decision[j]+by <= f.Upper[j] {
				moves = append(moves, move{j, by})
			}
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.by*f.Cost[a.col], b.by*f.Cost[b.col]) })
	return moves
}

func after(decision []float64, moves ...move) []float64 {
	decision = slices.Clone(decision)
	for _, m := range moves {
		decision[m.col] += m.by
	}
	return decision
}

// mayHold reports whether the follower's bounds let each of some rows hold at a decision.
func mayHold(f *solve.Form, rows []int, decision []float64, spent *float64) bool {
	for _, i := range rows {
		r, least, greatest := &f.Rows[i], 0.0, 0.0
		*spent += float64(len(r.Index))
		for k, j := range r.Index {
			low, high := r.Value[k]*decision[j], r.Value[k]*decision[j]
			if f.IsFollower[j] {
				low, high = r.Value[k]*f.Lower[j], r.Value[k]*f.Upper[j]
			}
			least, greatest = least+min(low, high), greatest+max(low, high)
		}
		if least > r.Upper+numeric.Feasibility || greatest < r.Lower-numeric.Feasibility {
			return false
		}
	}
	return true
}

// rowsOfColumns lists each column's rows in ascending order.
func rowsOfColumns(f *solve.Form) [][]int {
	rows := make([][]int, len(f.Cost))
	for i, r := range f.Rows {
		for _, j := range r.Index {
			rows[j] = append(rows[j], i)
		}
	}
	return rows
}

// decisionTrial judges decisions with a warm follower of its own, so that the tree's keeps its memory and its accounts.
type decisionTrial struct {
	oracle  *oracle
	pool    pool
	tenders []interval
}

func (t *decisionTrial) close() {
	if t.oracle != nil {
		closeAll(t.oracle.model)
	}
}

// judge completes a decision by an optimal reply, and proposes it. It returns the leader's cost, or +Inf if that is not known to be below limit.
func (t *decisionTrial) judge(n *Node, account *ration, decision []float64, limit float64) (cost float64, err error) {
	f := n.run.Form
	account.spent += float64(len(decision))
	if err := n.run.Err(); err != nil || !mayHold(f, f.LeaderRows, decision, &account.spent) {
		return inf, err
	}
	r, err := t.replyTo(n, decision, limit, &account.spent)
	if err != nil || r == nil {
		return inf, method.IgnoreDoubt(err)
	}
	t.oracle.complete(decision, r)
	cost = f.CostAt(decision)
	if cost >= limit || !f.Satisfies(decision) {
		return inf, nil
	}
	improved, err := n.Try(decision)
	if improved {
		account.succeed(n)
	}
	return cost, method.IgnoreDoubt(err)
}

// replyTo returns an optimal reply, or nil. With opposed objectives it may be any reply that keeps the leader above the limit.
func (t *decisionTrial) replyTo(n *Node, decision []float64, limit float64, spent *float64) (r *reply, err error) {
	if t.oracle == nil {
		if t.oracle, err = newOracle(n.plan, method.Meter{Engine: n.run.Engine, Spent: spent}); err != nil {
			return nil, err
		}
	}
	t.tenders = t.tenders[:0]
	for i := range n.plan.tenders {
		part := &n.plan.tenders[i].Part
		value := part.Activity(decision)
		t.tenders, *spent = append(t.tenders, interval{value, value}), *spent+float64(len(part.Index)+len(t.pool.replies)/8)
	}
	var known knowledge
	refuting := math.Inf(-1)
	if n.plan.ZeroSum > 0 && limit < inf {
		refuting = (n.plan.LeaderCost.Activity(decision) - limit) / n.plan.ZeroSum
		if t.pool.cheapest(t.tenders, refuting) != nil {
			return nil, nil
		}
		known, err = t.oracle.ask(n.Context(), t.tenders, refuting, refutationNodes)
	}
	if err == nil && !known.beats(refuting) {
		known, err = t.oracle.ask(n.Context(), t.tenders, inf, 0)
	}
	if known.best != nil {
		t.pool.add(known.best)
	}
	return known.best, err
}
