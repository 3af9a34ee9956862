package blp

import (
	"cmp"
	"errors"
	"slices"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// finish checks what only the whole text shows, and puts the variables in declared order.
func (p *parser) finish() (*model.Problem, error) {
	naming := columns.NameRows(p.rows, p.rowLines, "r")
	if err := cmp.Or(p.doubts.Check(&p.columns, nil), p.declareDuals(), p.checkVariables(), p.checkLevels(), p.columns.CheckBinaries(), p.columns.Finish(),
		naming); err != nil {
		return nil, err
	}
	problem := &model.Problem{Name: p.name, Vars: make([]model.Variable, 0, len(p.order)), Rows: p.rows}
	position := make([]model.Var, len(p.order))
	for j, v := range p.order {
		position[v] = model.Var(j)
		problem.Vars = append(problem.Vars, p.columns.Vars[v])
	}
	renumber := func(terms []model.Term) {
		for k := range terms {
			terms[k].Var = position[terms[k].Var]
		}
		slices.SortFunc(terms, func(a, b model.Term) int { return cmp.Compare(a.Var, b.Var) })
	}
	for _, r := range p.rows {
		renumber(r.Terms)
	}
	for _, l := range p.levels {
		renumber(l.objective.Terms)
		problem.Followers = append(problem.Followers, l.objective)
	}
	problem.Leader, problem.Followers = problem.Followers[0], problem.Followers[1:]
	p.attachProducts(problem, position)
	if err := problem.Validate(); err != nil {
		return nil, blame.Errorf(p.lineOf(err), "%w", err)
	}
	return problem, nil
}

func (p *parser) checkVariables() error {
	for j, v := range p.columns.Vars {
		if p.columns.Lines[j].Declared == 0 {
			return blame.Errorf(p.columns.Lines[j].First, "%q is not declared: list it as continuous, integer or binary under the level that owns it%s",
				v.Name, p.columns.Suggest([]byte(v.Name)))
		}
	}
	for _, c := range p.bounded {
		if v := p.columns.Vars[c.variable]; v.Level != c.level {
			return blame.Errorf(c.line, "the %v cannot bound %q, which is the %v's; write a row under 'subject to'", c.level, v.Name, v.Level)
		}
	}
	return p.checkSuspects()
}

// checkSuspects catches "intger y" under other declarations, which reads as two more variables.
func (p *parser) checkSuspects() error {
	used := make([]bool, len(p.columns.Vars))
	mark := func(terms []model.Term) {
		for _, t := range terms {
			used[t.Var] = true
		}
	}
	for _, r := range p.rows {
		mark(r.Terms)
	}
	markProducts := func(products []model.Product) {
		for _, q := range products {
			used[q.A], used[q.B] = true, true
		}
	}
	for _, r := range p.rowProducts {
		markProducts(r.products)
	}
	for _, l := range p.levels {
		mark(l.objective.Terms)
		markProducts(l.products)
	}
	for _, s := range p.suspects {
		if !used[s.variable] {
			return blame.Errorf(s.line, "%q would be a variable that nothing uses (if so, put it in double quotes)%s", p.columns.Vars[s.variable].Name, s.hint)
		}
	}
	return nil
}

func (p *parser) checkLevels() error {
	for k, l := range p.levels {
		switch {
		case l.line == 0:
			return p.lines.Errorf("there is no leader section")
		case l.objectiveLine == 0:
			return blame.Errorf(l.line, "the %v has no objective; add 'minimize' or 'maximize'", model.Level(k))
		}
	}
	if len(p.levels) == 1 {
		return p.lines.Errorf("there is no follower section")
	}
	return nil
}

// lineOf finds the place of a fault that validation reports.
func (p *parser) lineOf(err error) int {
	if fault, ok := errors.AsType[*model.Error](err); ok {
		if v, found := p.columns.Find([]byte(fault.Name)); found && fault.Part == "variable" {
			return p.columns.Lines[v].Declared
		}
		for i, r := range p.rows {
			if fault.Part == "row" && fault.Name == r.Name {
				return p.rowLines[i]
			}
		}
		for k, l := range p.levels {
			if fault.Part == "objective" && fault.Name == model.Level(k).String() {
				return l.objectiveLine
			}
		}
	}
	return p.lines.Number
}
