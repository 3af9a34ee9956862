package analysis

import (
	"context"
	"fmt"
	"strings"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Options are the settings of an analysis. The zero value is optimistic and uses the usual tolerances.
type Options struct {
	// Engine is "auto", "highs" or "native". With "auto" or none, [Check] asks both engines if HiGHS is installed.
	Engine string
	// Pessimistic gives the leader the worst optimal reply, and wants its rows to hold for all of them.
	Pessimistic bool
	// Exact makes [Check] test rows, bounds and integrality, and solve the followers, in rational arithmetic, with no
	// tolerance. Each number is read as the shortest decimal that gives it, so 0.1 is one tenth. It is refused for products and duals.
	Exact bool
}

// Solver solves the variants of a problem that [Sweep] and [Explain] make.
type Solver func(context.Context, *model.Problem) (*solve.Result, error)

func (o Options) open(p *model.Problem) (*solve.Form, milp.Engine, error) {
	f, err := solve.NewProductForm(p)
	if err != nil {
		return nil, nil, err
	}
	engine, err := engines.Open(o.Engine)
	if err != nil {
		return nil, nil, &solve.OptionError{Option: "engine", Reason: err.Error()}
	}
	return f, engine, nil
}

// listLimit is the number of entries after which a list in a sentence is cut short.
const listLimit = 12

func list(entries []string) string {
	if len(entries) > listLimit {
		return fmt.Sprintf("%s and %d more", strings.Join(entries[:listLimit], ", "), len(entries)-listLimit)
	}
	return strings.Join(entries, ", ")
}

// named gives `row "a"` or `rows "a", "b"`.
func named(noun string, names []string) string {
	quoted := make([]string, len(names))
	for k, name := range names {
		quoted[k] = fmt.Sprintf("%q", name)
	}
	if len(names) != 1 {
		noun += "s"
	}
	return noun + " " + list(quoted)
}

// assignments lists the nonzero values of the variables whose level passes the test.
func assignments(p *model.Problem, point []float64, shown func(model.Level) bool) string {
	var entries []string
	zeros := false
	for j, v := range p.Vars {
		if shown(v.Level) && point[j] != 0 {
			entries = append(entries, fmt.Sprintf("%s = %.10g", v.Name, point[j]))
		} else if shown(v.Level) {
			zeros = true
		}
	}
	switch {
	case entries == nil:
		return "every value zero"
	case zeros && len(entries) <= listLimit:
		return list(entries) + ", the rest zero"
	}
	return list(entries)
}

func rowNames(p *model.Problem, rows []int) []string {
	var names []string
	for _, i := range rows {
		names = append(names, p.Rows[i].Name)
	}
	return names
}
