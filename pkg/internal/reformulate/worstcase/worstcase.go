// Package worstcase turns a pessimistic problem with a linear follower and no coupling row into an optimistic one (Zeng 2020).
//
// The leader gets a copy ȳ of the follower's variables, which obeys the follower's rows. A new follower maximises the leader's cost over the old
// one's rows and d·y <= d·ȳ, where d is the old follower's cost. That set holds every optimal reply, and nothing else if ȳ is optimal, which the leader
// is free to choose. So the least cost over ȳ is that of the worst optimal reply, at every decision.
package worstcase

import (
	"fmt"
	"math"
	"sync"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Solve answers a pessimistic run by an optimistic search of the new problem. The form has passed [reformulate.Run.PlainlyInfeasible].
func Solve(run *reformulate.Run, search func(*reformulate.Run) (solve.Verdict, error)) (solve.Verdict, error) {
	form, err := solve.NewForm(problem(run.Form))
	if err != nil {
		return solve.Unproved, err
	}
	// With a ray, the ties are arbitrarily bad at every decision.
	if ray, err := form.FollowerRay(run.Context(), run.Engine); err != nil || ray != nil {
		return solve.Exhausted, err
	}
	back := &wayBack{run: run}
	if back.follower, err = solve.NewFollower(run.Form, run.Engine); err != nil {
		return solve.Unproved, err
	}
	defer back.follower.Close()
	if back.ties, err = solve.NewTies(run.Form, run.Engine); err != nil {
		return solve.Unproved, err
	}
	defer back.ties.Close()
	return search(run.Through(&reformulate.Reformulation{Form: form, Point: back.point}))
}

// problem has the form's columns and rows first, and then their copies.
func problem(f *solve.Form) *model.Problem {
	p := &model.Problem{Name: f.Problem.Name, Followers: []model.Objective{{Sense: model.Maximize}}}
	for j, cost := range f.Cost {
		v := model.Variable{Name: fmt.Sprintf("%s (y)", f.Name(j)), Level: model.Follower, Lower: f.Lower[j], Upper: f.Upper[j]}
		if !f.IsFollower[j] {
			v.Name, v.Level, v.Integer = fmt.Sprintf("%s (x)", f.Name(j)), model.Leader, f.Integer[j]
		}
		p.Vars, p.Leader.Terms = append(p.Vars, v), append(p.Leader.Terms, model.Term{Var: model.Var(j), Coef: cost})
	}
	p.Followers[0].Terms = p.Leader.Terms
	copied := make([]model.Var, len(f.Cost))
	noWorse := model.Row{Name: "no worse than the copy", Level: model.Follower, Lower: math.Inf(-1)}
	for j := range copied {
		copied[j] = model.Var(j)
		if !f.IsFollower[j] {
			continue
		}
		copied[j] = model.Var(len(p.Vars))
		p.Vars = append(p.Vars, model.Variable{Name: fmt.Sprintf("%s (copy)", f.Name(j)), Lower: f.Lower[j], Upper: f.Upper[j]})
		noWorse.Terms = append(noWorse.Terms, model.Term{Var: model.Var(j), Coef: f.FollowerCost[j]}, model.Term{Var: copied[j], Coef: -f.FollowerCost[j]})
	}
	addRow := func(i int, level model.Level, suffix string, column func(j int) model.Var) {
		r := model.Row{Name: f.Problem.Rows[i].Name + suffix, Level: level, Lower: f.Rows[i].Lower, Upper: f.Rows[i].Upper}
		for k, j := range f.Rows[i].Index {
			r.Terms = append(r.Terms, model.Term{Var: column(j), Coef: f.Rows[i].Value[k]})
		}
		p.Rows = append(p.Rows, r)
	}
	own, inCopy := func(j int) model.Var { return model.Var(j) }, func(j int) model.Var { return copied[j] }
	for _, i := range f.LeaderRows {
		addRow(i, model.Leader, " (x)", own)
	}
	for _, i := range f.FollowerRows {
		addRow(i, model.Follower, " (y)", own)
		addRow(i, model.Leader, " (copy)", inCopy)
	}
	p.Rows = append(p.Rows, noWorse)
	return p
}

type wayBack struct {
	run      *reformulate.Run
	mu       sync.Mutex
	follower *solve.Follower
	ties     *solve.Ties
}

// point gives the decision its worst optimal reply, which costs the leader less than the point's own if the copy is not optimal.
// If that fails, the point's own reply is left for verification to judge.
func (b *wayBack) point(point []float64) []float64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	reply, err := b.follower.Reply(b.run.Context(), point)
	if err == nil && reply.Status == milp.Optimal {
		reply, err = b.ties.Worst(b.run.Context(), reply.Point)
	}
	if err != nil || reply.Status != milp.Optimal {
		return append([]float64(nil), point[:len(b.run.Form.Cost)]...)
	}
	return reply.Point
}
