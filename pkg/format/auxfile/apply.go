package auxfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

// Apply returns the bilevel problem that the file makes of a single-level one, as
// mps.Read and lp.Read give it. The two problems share their rows' terms.
// An error is a *format.Error, and its line is in the aux file.
func (f *File) Apply(single *model.Problem) (*model.Problem, error) {
	p := &model.Problem{Name: single.Name, Vars: slices.Clone(single.Vars), Rows: slices.Clone(single.Rows), Leader: single.Leader}
	p.RowProducts, p.ObjectiveProducts, p.Duals = single.RowProducts, single.ObjectiveProducts, single.Duals
	if f.lines["IB"] != 0 && !single.Linear() {
		return nil, blame.Errorf(f.lines["IB"], "IC and IB need a linear model, but %s", single.Nonlinearity())
	}
	if f.Name != "" {
		p.Name = f.Name
	}
	if f.lines["IB"] != 0 {
		if err := f.expand(p); err != nil {
			return nil, err
		}
	}
	variables := catalogue{"variable", len(p.Vars), func(j int) string { return p.Vars[j].Name }}
	rows := catalogue{"row", len(p.Rows), func(i int) string { return p.Rows[i].Name }}
	// One file is all indices or all names. Where the names are numbers too, indices win, as in MibS.
	indices := allIndices(f.columns) && allIndices(f.rows)
	if !indices {
		if err := cmp.Or(variables.checkNames(f.columns), rows.checkNames(f.rows)); err != nil {
			return nil, err
		}
	}
	ownColumns, err := variables.resolve(f.columns, indices)
	if err != nil {
		return nil, err
	}
	ownRows, err := rows.resolve(f.rows, indices)
	if err != nil {
		return nil, err
	}
	leaderColumns, err := variables.resolve(f.leaderColumns, false)
	if err != nil {
		return nil, err
	}
	var terms []model.Term
	for k, j := range ownColumns {
		p.Vars[j].Level = model.Follower
		terms = append(terms, model.Term{Var: model.Var(j), Coef: f.objective[k]})
	}
	for _, i := range ownRows {
		p.Rows[i].Level = model.Follower
	}
	for _, j := range rangeSlacks(p, leaderColumns) {
		p.Vars[j].Level = model.Follower
	}
	for k, j := range leaderColumns {
		if p.Vars[j].Level != model.Leader {
			return nil, blame.Errorf(f.leaderColumns[k].line, "@OBJTERM is for the leader's variables, and %q is the follower's", p.Vars[j].Name)
		}
		terms = append(terms, model.Term{Var: model.Var(j), Coef: f.leaderCoefs[k]})
	}
	p.Followers = []model.Objective{{Sense: f.sense, Terms: model.Combine(terms), Constant: f.constant}}
	if f.lines["IB"] != 0 {
		return p, f.checkInterdiction(p)
	}
	if !p.Linear() { // only now is it known which products are the follower's own
		if err := p.Validate(); err != nil {
			return nil, blame.Errorf(0, "%w", err)
		}
	}
	return p, nil
}

// rangeSlacks finds the leader's variables, other than those named, that Gurobi or CPLEX added
// to write a ranged row of the follower as an equation: "Rg" and the row's name, in that row alone.
// Left to the leader, such a variable would let it dictate the row's value.
func rangeSlacks(p *model.Problem, except []int) []int {
	slacks := map[model.Var]int{} // to the number of places that hold it
	for _, r := range p.Rows {
		if r.Level == model.Leader || r.Lower != r.Upper {
			continue
		}
		for _, t := range r.Terms {
			v := &p.Vars[t.Var]
			if row, ok := strings.CutPrefix(v.Name, "Rg"); ok && row == r.Name && v.Level == model.Leader && !v.Integer && math.Abs(t.Coef) == 1 {
				slacks[t.Var] = 0
			}
		}
	}
	if len(slacks) == 0 {
		return nil
	}
	for _, products := range append(slices.Collect(maps.Values(p.RowProducts)), p.ObjectiveProducts[model.Leader]) {
		for _, q := range products {
			delete(slacks, q.A)
			delete(slacks, q.B)
		}
	}
	for _, j := range except {
		delete(slacks, model.Var(j))
	}
	for _, r := range append(slices.Clip(p.Rows), model.Row{Terms: p.Leader.Terms}) {
		for _, t := range r.Terms {
			if _, ok := slacks[t.Var]; ok && t.Coef != 0 {
				slacks[t.Var]++
			}
		}
	}
	var found []int
	for v, places := range slacks {
		if places == 1 {
			found = append(found, int(v))
		}
	}
	return found
}

func (r reference) couldBeIndex() bool {
	if r.byName {
		return false
	}
	_, err := textfile.Number([]byte(r.text))
	return err == nil
}

func allIndices(list []reference) bool {
	return !slices.ContainsFunc(list, func(r reference) bool { return !r.byName && !r.couldBeIndex() })
}

// catalogue is a model's variables or its rows.
type catalogue struct {
	kind string
	size int
	name func(int) string
}

// resolve turns references into distinct positions.
func (c catalogue) resolve(list []reference, indices bool) ([]int, error) {
	var byName *nameindex.Index
	positions := make([]int, len(list))
	listedAt := make([]int, c.size)
	for k, r := range list {
		var at int
		if indices && !r.byName {
			v, _ := textfile.Number([]byte(r.text))
			if v < 0 || v >= float64(c.size) || v != math.Trunc(v) {
				return nil, blame.Errorf(r.line, "the %s index %s is out of range: the model has %d, counted from 0", c.kind, r.text, c.size)
			}
			at = int(v)
		} else {
			if byName == nil {
				byName = c.index()
			}
			var ok bool
			if at, ok = byName.Find([]byte(r.text)); !ok {
				return nil, c.missing(r, byName)
			}
		}
		if listedAt[at] != 0 {
			return nil, blame.Errorf(r.line, "%s %s is listed twice, first on line %d", c.kind, r.text, listedAt[at])
		}
		positions[k], listedAt[at] = at, r.line
	}
	return positions, nil
}

func (c catalogue) index() *nameindex.Index {
	byName, _ := nameindex.Of(c.size, c.name)
	return byName
}

// checkNames looks at the entries that cannot be indices, so that one slip in a list
// of indices is blamed, and not the indices around it.
func (c catalogue) checkNames(list []reference) error {
	byName := c.index()
	for _, r := range list {
		if _, known := byName.Find([]byte(r.text)); !known && !r.couldBeIndex() {
			return c.missing(r, byName)
		}
	}
	return nil
}

func (c catalogue) missing(r reference, byName *nameindex.Index) error {
	if r.couldBeIndex() {
		return blame.Errorf(r.line, "the model has no %s named %q, and it cannot be an index, since other LC or LR values are names", c.kind, r.text)
	}
	return blame.Errorf(r.line, "the model has no %s %q%s", c.kind, r.text, textfile.Suggest(r.text, byName.All()))
}
