package expand

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
)

// statement is a compiled declaration, objective or row.
type statement struct {
	over *indexing
	cost cost
	run  func()
}

func (e *expander) run() {
	e.duals = map[string]dual{}
	for _, d := range e.tree.Definitions {
		e.definition(d)
	}
	statements := e.declarations()
	for level, l := range e.tree.Levels {
		statements = append(statements, e.objective(model.Level(level), l))
	}
	for _, r := range e.tree.Rows {
		statements = append(statements, e.constraint(r))
	}
	before := e.steps
	for _, s := range statements {
		s.over.forecast(s.cost)
	}
	e.steps = before
	for _, s := range statements {
		s.run()
	}
	e.finish()
}

func (e *expander) definition(d algebra.Definition) {
	s, source := &symbol{kind: d.Keyword, line: d.Line}, e.problem.Source
	given, isGiven := e.given[d.Name]
	switch {
	case d.Keyword == "table":
		s.set = e.tableSet(d)
	case d.Keyword == "set":
		s.set = new(*e.set(d.Value))
	case d.Value == nil && !isGiven:
		algebra.Fail(d.Line, "the param %q has no value; add one, or give it with --set %[1]s=VALUE", d.Name)
	case d.Over != nil:
		var value func() float64
		s.space = &space{indexing: e.within(d.Over, d.Line, func() { value = e.number(d.Value) })}
		s.space.rehearse(cost{steps: entrySteps})
		s.space.fill(func() { s.values = append(s.values, value()) })
	default:
		if d.Value != nil {
			if value := e.number(d.Value); !isGiven {
				given = value()
			}
		}
		s.values, source.Params[d.Name] = []float64{given}, given
	}
	if e.define(d.Name, s); s.set != nil {
		s.set.name, source.Sizes[d.Name] = d.Name, s.set.size
	}
}

func (e *expander) tableSet(d algebra.Definition) *set {
	t := e.tables[d.Name]
	keys := make([]int, len(d.Keys))
	for k, name := range d.Keys {
		var err error
		if keys[k], err = t.Column(name); err != nil {
			algebra.Fail(d.Line, "%w", err)
		}
	}
	return &set{keyed: newKeyed(t, keys, true, d.Line), size: t.Len()}
}

// declarations makes the variables before it restricts any, as the text may not.
func (e *expander) declarations() (statements []statement) {
	var restrictions []algebra.Declaration
	for _, d := range e.tree.Declarations {
		if d.Section == "bounds" {
			restrictions = append(restrictions, d)
		} else {
			statements = append(statements, e.declaration(d))
		}
	}
	for _, d := range restrictions {
		statements = append(statements, e.restriction(d))
	}
	return statements
}

func (e *expander) declaration(d algebra.Declaration) statement {
	var restrict func(model.Var)
	family, s := d.Variable.Text, &symbol{kind: "variable", line: d.Line, level: model.Level(d.Level)}
	members := &space{indexing: e.within(d.Over, d.Line, func() { restrict = e.bounds(d, e.vars.Bound) })}
	if e.define(family, s); d.Over != nil {
		s.space, e.problem.Source.Indices[family] = members, members.headings
	}
	return statement{members.indexing, cost{steps: entrySteps}, func() {
		var name []byte
		s.first = model.Var(len(e.vars.Vars))
		e.vars.Vars, e.vars.Lines = slices.Grow(e.vars.Vars, members.leastSize()), slices.Grow(e.vars.Lines, members.leastSize())
		members.fill(func() {
			name = appendName(name[:0], family, members.parts)
			v := e.addVariable(model.Variable{Name: string(name), Level: s.level, Integer: d.Section != "continuous", Upper: model.Inf}, d.Line)
			if d.Section == "binary" {
				e.vars.MarkBinary(v, d.Line)
			}
			restrict(v)
		})
	}}
}

// leastSize is the number of members, if it is known without a visit, and otherwise 0.
func (x *indexing) leastSize() int {
	if !x.whole {
		return 0
	}
	size := 1
	for _, l := range x.loops {
		size *= l.set.size
	}
	return size
}

func (e *expander) addVariable(v model.Variable, line int) model.Var {
	e.vars.Vars, e.vars.Lines = columns.Append(e.vars.Vars, v), columns.Append(e.vars.Lines, columns.Lines{First: line, Declared: line})
	return model.Var(len(e.vars.Vars) - 1)
}

func (e *expander) bounds(d algebra.Declaration, set func(v model.Var, lower, upper float64, line int) error) func(model.Var) {
	lower, upper := math.NaN, math.NaN
	if d.Lower != nil {
		lower = e.number(d.Lower)
	}
	if d.Upper != nil {
		upper = e.number(d.Upper)
	}
	return func(v model.Var) { check(set(v, lower(), upper(), d.Line)) }
}

// restriction compiles a line under "bounds", which names one variable or the members of an indexing.
func (e *expander) restriction(d algebra.Declaration) statement {
	n, s := d.Variable, e.symbol(d.Variable)
	if s.kind != "variable" || s.level != model.Level(d.Level) {
		algebra.Fail(d.Line, "the %v cannot bound %q, which is not its variable; write a row under 'subject to'", model.Level(d.Level), n.Text)
	}
	var (
		restrict func(model.Var)
		element  func() int
		at       site
	)
	set := e.vars.Bound
	if s.space != nil {
		set = e.vars.Narrow
	}
	x := e.within(d.Over, d.Line, func() { restrict, at = e.bounds(d, set), e.site(d.Line) })
	switch {
	case d.Over == nil:
		element = e.element(n, s.space)
	case s.space == nil || len(s.space.parts) != len(x.parts):
		algebra.Fail(d.Line, "%q has no index of size %d", n.Text, len(x.parts))
	default:
		element = s.space.number(n.Text, x.parts, at)
	}
	return statement{over: x, run: func() { x.each(func() { restrict(s.first + model.Var(element())) }) }} //bilevel:position
}

func (e *expander) objective(level model.Level, l algebra.Level) statement {
	var sum expr
	at := e.site(l.Objective.Line)
	x := e.within(nil, at.line, func() { sum = e.expr(l.Objective) })
	return statement{x, sum.cost, func() {
		o := model.Objective{Constant: sum.value()}
		if l.Maximize {
			o.Sense = model.Maximize
		}
		terms, products := e.combine()
		e.problem.SetObjectiveProducts(level, products)
		if o.Terms = terms; level == model.Leader {
			e.problem.Leader = o
		} else {
			e.problem.Followers = append(e.problem.Followers, o)
		}
	}}
}

func (e *expander) constraint(r algebra.Row) statement {
	var (
		sides []expr
		at    site
	)
	total := cost{steps: entrySteps}
	x := e.within(r.Over, r.Line, func() {
		for k, n := range r.Sides {
			sides, at = append(sides, e.expr(n)), e.site(r.Line)
			total = total.plus(sides[k].cost)
		}
	})
	if r.Name != "" && r.Over != nil {
		e.problem.Source.Indices[model.DualName(r.Name)] = x.headings
	}
	limits := e.limits(r, sides)
	return statement{x, total, func() {
		var name []byte
		e.problem.Rows = slices.Grow(e.problem.Rows, x.leastSize())
		x.each(func() {
			e.charge(entrySteps, r.Line)
			row := model.Row{Level: model.Level(r.Level)}
			if row.Lower, row.Upper = limits(); columns.Empty(row.Lower, row.Upper) {
				at.fail("no number lies within the row's limits [%v, %v]", row.Lower, row.Upper)
			}
			if r.Name != "" {
				name = appendName(name[:0], r.Name, x.parts)
				row.Name = string(name)
			}
			terms, products := e.combine()
			if row.Terms = terms; products != nil {
				e.rowProducts = append(e.rowProducts, rowProducts{len(e.problem.Rows), products})
			}
			e.problem.Rows, e.rowLines = columns.Append(e.problem.Rows, row), columns.Append(e.rowLines, r.Line)
		})
	}}
}

// limits returns a function that evaluates a row with its variables on the left. One that is written with none there is mirrored.
func (e *expander) limits(r algebra.Row, sides []expr) func() (lower, upper float64) {
	if len(sides) == 3 {
		if sides[0].degree > 0 || sides[2].degree > 0 {
			algebra.RefuseRange(r.Line)
		}
		if r.Relation == ">=" {
			slices.Reverse(sides)
		}
		return func() (float64, float64) {
			middle := sides[1].value()
			return sides[0].value() - middle, sides[2].value() - middle
		}
	}
	left, right, relation := sides[0], sides[1], r.Relation
	if left.degree == 0 && right.degree > 0 {
		left, right, relation = right, left, algebra.Mirror(relation)
	}
	right = e.negative(right)
	return func() (float64, float64) {
		switch limit := 0 - left.value() - right.value(); relation {
		case "<=":
			return -model.Inf, limit
		case ">=":
			return limit, model.Inf
		default:
			return limit, limit
		}
	}
}

// combine ends a statement. It adds up repeats before it sorts, since a stable sort of a long sum is slow.
func (e *expander) combine() (terms []model.Term, products []model.Product) {
	e.place = append(e.place, make([]int32, len(e.vars.Vars)-len(e.place))...)
	distinct := e.terms[:0]
	for _, t := range e.terms {
		if at := e.place[t.Var]; at > 0 {
			distinct[at-1].Coef += t.Coef
		} else {
			distinct = append(distinct, t)
			e.place[t.Var] = int32(len(distinct))
		}
	}
	for _, t := range distinct {
		e.place[t.Var] = 0
	}
	terms = append(terms, slices.DeleteFunc(distinct, isZero)...)
	slices.SortFunc(terms, func(a, b model.Term) int { return cmp.Compare(a.Var, b.Var) })
	products = model.CombineProducts(e.products)
	e.terms, e.products = e.terms[:0], e.products[:0]
	return terms, products
}

// rowProducts are those of the row at a position, which may have no name yet.
type rowProducts struct {
	row      int
	products []model.Product
}

func (e *expander) finish() {
	p := e.problem
	check(cmp.Or(e.vars.CheckBinaries(), e.vars.Finish(), columns.NameRows(p.Rows, e.rowLines, "r")))
	e.checkDuals()
	for _, r := range e.rowProducts {
		p.SetRowProducts(p.Rows[r.row].Name, r.products)
	}
	p.Vars, p.Source.Warnings = e.vars.Vars, e.warnings()
	if err := p.Validate(); err != nil {
		algebra.Fail(e.lineOf(err), "%w", err)
	}
}

// lineOf finds the place of a fault that validation reports.
func (e *expander) lineOf(err error) int {
	fault, ok := errors.AsType[*model.Error](err)
	if !ok {
		return 0
	}
	if v, found := e.problem.Lookup(fault.Name); found && fault.Part == "variable" {
		return e.vars.Lines[v].Declared
	}
	if i := slices.IndexFunc(e.problem.Rows, func(r model.Row) bool { return r.Name == fault.Name }); i >= 0 && fault.Part == "row" {
		return e.rowLines[i]
	}
	for level, l := range e.tree.Levels {
		if fault.Part == "objective" && fault.Name == model.Level(level).String() {
			return l.Objective.Line
		}
	}
	return 0
}
