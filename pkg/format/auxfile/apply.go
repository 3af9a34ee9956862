package auxfile

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/model"
)

// Apply returns the bilevel problem that the file makes of a single-level one, as
// mps.Read and lp.Read give it. The two problems share their rows' terms.
// An error is a *format.Error, and its line is in the aux file.
func (f *File) Apply(single *model.Problem) (*model.Problem, error) {
	p := &model.Problem{Name: single.Name, Vars: slices.Clone(single.Vars), Rows: slices.Clone(single.Rows), Leader: single.Leader}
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
	for k, j := range leaderColumns {
		if p.Vars[j].Level != model.Leader {
			return nil, textfile.Errorf(f.leaderColumns[k].line, "@OBJTERM is for the leader's variables, and %q is the follower's", p.Vars[j].Name)
		}
		terms = append(terms, model.Term{Var: model.Var(j), Coef: f.leaderCoefs[k]})
	}
	p.Followers = []model.Objective{{Sense: f.sense, Terms: model.Combine(terms), Constant: f.constant}}
	if f.lines["IB"] != 0 {
		return p, f.checkInterdiction(p)
	}
	return p, nil
}

func allIndices(list []reference) bool {
	return !slices.ContainsFunc(list, func(r reference) bool {
		_, err := textfile.Number([]byte(r.text))
		return !r.byName && err != nil
	})
}

// catalogue is a model's variables or its rows.
type catalogue struct {
	kind string
	size int
	name func(int) string
}

// resolve turns references into distinct positions.
func (c catalogue) resolve(list []reference, indices bool) ([]int, error) {
	var byName map[string]int
	positions := make([]int, len(list))
	listedAt := make([]int, c.size)
	for k, r := range list {
		var at int
		if indices && !r.byName {
			v, _ := textfile.Number([]byte(r.text))
			if v < 0 || v >= float64(c.size) || v != math.Trunc(v) {
				return nil, textfile.Errorf(r.line, "the %s index %s is out of range: the model has %d, counted from 0", c.kind, r.text, c.size)
			}
			at = int(v)
		} else {
			if byName == nil {
				byName = c.index()
			}
			var ok bool
			if at, ok = byName[r.text]; !ok {
				return nil, c.missing(list, r, byName)
			}
		}
		if listedAt[at] != 0 {
			return nil, textfile.Errorf(r.line, "%s %s is listed twice, first on line %d", c.kind, r.text, listedAt[at])
		}
		positions[k], listedAt[at] = at, r.line
	}
	return positions, nil
}

func (c catalogue) index() map[string]int {
	byName := make(map[string]int, c.size)
	for k := range c.size {
		byName[c.name(k)] = k
	}
	return byName
}

func (c catalogue) missing(list []reference, r reference, byName map[string]int) error {
	if _, err := strconv.Atoi(r.text); err == nil && !r.byName {
		// An index among names: the fault is more likely the entry that is not a number.
		for _, other := range list {
			if _, known := byName[other.text]; !known && !allIndices([]reference{other}) {
				return textfile.Errorf(other.line, "%q is neither an index nor the name of a %s", other.text, c.kind)
			}
		}
		return textfile.Errorf(r.line, "the model has no %s named %q, and it cannot be an index, since other LC or LR values are not numbers", c.kind, r.text)
	}
	return textfile.Errorf(r.line, "the model has no %s %q%s", c.kind, r.text, textfile.Suggest(r.text, maps.Keys(byName)))
}

// expand turns the follower's problem into the interdiction game on it:
//
//	min -c.y   s.t.  costs.x <= budget,  x binary;   the follower also has  y_j + u_j x_j <= u_j.
func (f *File) expand(p *model.Problem) error {
	n := len(p.Vars)
	if len(f.costs) != n {
		return textfile.Errorf(f.lines["IC"], "there are %d IC lines for the model's %d columns", len(f.costs), n)
	}
	taken := map[string]bool{}
	for _, v := range p.Vars {
		taken[v.Name] = true
	}
	for _, r := range p.Rows {
		taken[r.Name] = true
	}
	fresh := func(name string) string {
		name = columns.Fresh(name, func(name string) bool { return taken[name] })
		taken[name] = true
		return name
	}
	budget := model.Row{Name: fresh("budget"), Lower: -model.Inf, Upper: f.budget}
	switches := make([]model.Variable, n)
	links := make([]model.Row, n)
	for j, v := range p.Vars {
		if columns.CheckCoefficient(v.Upper, 0) != nil {
			return textfile.Errorf(f.lines["IC"], "interdiction needs a finite upper bound on every column, and that of %q is %v", v.Name, v.Upper)
		}
		x, y := model.Var(j), model.Var(n+j)
		switches[j] = model.Variable{Name: fresh("interdict_" + v.Name), Integer: true, Upper: 1}
		links[j] = model.Row{Name: fresh("link_" + v.Name), Lower: -model.Inf, Upper: v.Upper,
			Terms: model.Combine([]model.Term{{Var: x, Coef: v.Upper}, {Var: y, Coef: 1}})}
		budget.Terms = append(budget.Terms, model.Term{Var: x, Coef: f.costs[j]})
	}
	budget.Terms = model.Combine(budget.Terms)
	for i := range p.Rows {
		p.Rows[i].Terms = moved(p.Rows[i].Terms, n, 1)
	}
	against := -p.Leader.Sense.Sign()
	p.Leader = model.Objective{Terms: moved(p.Leader.Terms, n, against), Constant: 0 + against*p.Leader.Constant}
	p.Vars = append(switches, p.Vars...)
	p.Rows = slices.Concat([]model.Row{budget}, p.Rows, links)
	return nil
}

// moved copies terms with their variables shifted and their coefficients scaled.
func moved(terms []model.Term, by int, factor float64) []model.Term {
	terms = slices.Clone(terms)
	for k, t := range terms {
		terms[k] = model.Term{Var: t.Var + model.Var(by), Coef: factor * t.Coef}
	}
	return terms
}

// checkInterdiction makes sure that the indices are those of the expanded model.
func (f *File) checkInterdiction(p *model.Problem) error {
	n := len(p.Vars) / 2
	if len(f.columns) != n || slices.ContainsFunc(p.Vars[:n], func(v model.Variable) bool { return v.Level != model.Leader }) {
		return textfile.Errorf(f.lines["N"], "an interdiction file with %d columns must list LC %d to %d", n, n, 2*n-1)
	}
	if len(f.rows) != len(p.Rows)-1 || p.Rows[0].Level != model.Leader {
		return textfile.Errorf(f.lines["M"], "an interdiction file for this model must list LR 1 to %d", len(p.Rows)-1)
	}
	return nil
}
