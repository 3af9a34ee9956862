package presolve

import (
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// finish writes the draft as a problem with one follower, or returns nil if its numbers have left the range that problems allow.
func (d *draft) finish() *reformulate.Reformulation {
	p := &model.Problem{Name: d.source.Problem.Name, Followers: make([]model.Objective, 1)}
	var kept []int
	position := make([]model.Var, len(d.cost))
	for j := range d.cost {
		if d.removed[j] {
			continue
		}
		position[j], kept = model.Var(len(kept)), append(kept, j)
		p.Vars = append(p.Vars, model.Variable{Name: d.name(j), Level: level(d.isFollower(j)), Integer: d.isInteger(j), Lower: d.lower[j], Upper: d.upper[j]})
		p.Leader.Terms = appendTerm(p.Leader.Terms, position[j], d.cost[j])
		p.Followers[0].Terms = appendTerm(p.Followers[0].Terms, position[j], d.followerCost[j])
	}
	if len(kept) == 0 {
		p.Vars = []model.Variable{{Name: "nothing", Integer: true}}
	}
	for i, r := range d.rows {
		if r.removed {
			continue
		}
		terms := make([]model.Term, len(r.Index))
		for k, j := range r.Index {
			terms[k] = model.Term{Var: position[j], Coef: r.Value[k]}
		}
		p.Rows = append(p.Rows, model.Row{Name: d.rowName(i), Level: level(r.follower), Terms: terms, Lower: r.Lower, Upper: r.Upper})
	}
	form, err := solve.NewForm(p)
	if err != nil {
		return nil
	}
	back := &postsolve{kept: kept, undo: d.undo, sign: d.sign, shift: d.shift}
	return &reformulate.Reformulation{Form: form, Offset: d.offset, Point: back.point, Row: back.row}
}

func level(follower bool) model.Level {
	if follower {
		return model.Follower
	}
	return model.Leader
}

func appendTerm(terms []model.Term, v model.Var, coef float64) []model.Term {
	if coef == 0 {
		return terms
	}
	return append(terms, model.Term{Var: v, Coef: coef})
}

// name spells a column in the user's variable, for the labels of a trace.
func (d *draft) name(j int) string {
	switch name := d.source.Name(j); {
	case d.sign[j] < 0:
		return fmt.Sprintf("%.10g - %s", d.shift[j], name)
	case d.shift[j] != 0:
		return fmt.Sprintf("%s %+.10g", name, -d.shift[j])
	default:
		return name
	}
}

func (d *draft) rowName(i int) string {
	name := d.source.Problem.Rows[i].Name
	if d.rows[i].altered || d.source.RowScale[i] != 1 {
		return name + " (presolved)"
	}
	return name
}

// postsolve is the way back from the reduced problem.
type postsolve struct {
	kept        []int
	undo        []func(point []float64)
	sign, shift []float64
}

func (b *postsolve) point(reduced []float64) []float64 {
	point := make([]float64, len(b.sign))
	for k, j := range b.kept {
		point[j] = reduced[k]
	}
	for _, step := range slices.Backward(b.undo) {
		step(point)
	}
	return point
}

func (b *postsolve) row(r model.Row) model.Row {
	r.Terms = slices.Clone(r.Terms)
	for k, t := range r.Terms {
		j := b.kept[t.Var]
		coef := t.Coef * b.sign[j]
		r.Terms[k] = model.Term{Var: model.Var(j), Coef: coef}
		r.Lower, r.Upper = r.Lower+coef*b.shift[j], r.Upper+coef*b.shift[j]
	}
	return r
}
