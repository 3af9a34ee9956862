package display

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	mostValues = 24
	mostEvents = 60
)

// Result shows how a solve ended and the point it found. Of a large point it shows the first nonzero values.
// The variables of an indexed model are shown as by [Variables].
func Result(r *solve.Result) {
	summary := resultsTable([]*solve.Result{r})
	summary.Note = r.Note
	tables := []*Table{summary}
	switch {
	case r.Point == nil:
	case r.Problem.Source != nil:
		summary.Note = strings.Join(slices.Concat([]string{r.Note}, r.Problem.Source.Warnings), " Warning: ")
		tables = append(tables, familyTables(r, r.Problem.Families(), mostValues)...)
	default:
		tables = append(tables, valuesTable(r))
	}
	showTables(tables...)
}

// Results shows several results side by side, one row each, without their points.
func Results(results ...*solve.Result) { resultsTable(results).Show() }

func resultsTable(results []*solve.Result) *Table {
	t := NewTable("", "problem", "algorithm", "status", "leader's objective", "follower's objective", "bound", "gap", "epsilon", "nodes")
	for _, r := range results {
		var bound, gap, epsilon any
		if !r.Status.Proved() {
			bound, gap = figure(r.Bound), percentage(r.Gap)
		}
		if r.Epsilon > 0 {
			epsilon = r.Epsilon
		}
		follower := figure(r.FollowerObjective)
		if len(r.FollowerObjectives) > 1 {
			follower = r.FollowerObjectives
		}
		t.Add(r.Problem.Name, r.Algorithm, r.Status, figure(r.Objective), follower, bound, gap, epsilon, r.Nodes)
	}
	return t.withoutEmptyColumns()
}

func valuesTable(r *solve.Result) *Table {
	vars := make([]model.Var, len(r.Point))
	for j := range vars {
		vars[j] = model.Var(j)
	}
	return valuesOf(r, vars)
}

func valuesOf(r *solve.Result, vars []model.Var) *Table {
	t := NewTable("", "variable", "chosen by", "value")
	large := len(vars) > mostValues
	nonzero := 0
	isDual := r.Problem.IsDual()
	for _, j := range vars {
		v := r.Problem.Vars[j]
		chooser := any(v.Level)
		if isDual[j] {
			chooser = "duality"
		}
		if large && r.Point[j] == 0 {
			continue
		}
		if nonzero++; nonzero <= mostValues {
			t.Add(v.Name, chooser, r.Point[j])
		}
	}
	switch {
	case nonzero > mostValues:
		t.Note = fmt.Sprintf("The first %d of %d nonzero values.", mostValues, nonzero)
	case nonzero < len(vars):
		t.Note = fmt.Sprintf("The other %d variables are zero.", len(vars)-nonzero)
	}
	return t
}

// Trace shows the events of a solve made with [solve.Options.Trace]: those of the given kinds,
// or all but the bound events. A long trace is cut short.
func Trace(r *solve.Result, kinds ...solve.EventKind) {
	events := slices.DeleteFunc(slices.Clone(r.Trace), func(e solve.Event) bool {
		if len(kinds) == 0 {
			return e.Kind == solve.BoundEvent
		}
		return !slices.Contains(kinds, e.Kind)
	})
	if len(r.Trace) == 0 {
		Printf("The result has no trace. Solve with the option Trace.")
		return
	}
	Events(r.Problem, events)
}

// Events is [Trace] for a selection of events. Columns that no event fills are left out.
func Events(p *model.Problem, events []solve.Event) { eventsTable(p, events).Show() }

func eventsTable(p *model.Problem, events []solve.Event) *Table {
	t := NewTable("", "event", "iteration", "node", "parent", "label", "value", pointHeading(p), "fate", "incumbent", "bound", "cut")
	if len(events) > mostEvents {
		t.Note = fmt.Sprintf("The first %d of %d events.", mostEvents, len(events))
		events = events[:mostEvents]
	}
	figures := map[string]float64{}
	for _, e := range events {
		maps.Copy(figures, e.Data)
	}
	names := slices.Sorted(maps.Keys(figures))
	t.Header = append(append(t.Header, names...), "remark")
	for _, e := range events {
		var cut any
		if e.Cut != nil {
			cut = Inequality(p, *e.Cut)
		}
		row := []any{e.Kind, count(e.Iteration), count(e.Node), count(e.Parent), e.Label,
			figure(e.Value), e.Point, e.Fate, figure(e.Incumbent), finite(e.Bound), cut}
		for _, name := range names {
			if v, ok := e.Data[name]; ok {
				row = append(row, v)
			} else {
				row = append(row, nil)
			}
		}
		t.Add(append(row, e.Text)...)
	}
	return t.withoutEmptyColumns()
}

func pointHeading(p *model.Problem) string {
	return "(" + plainText.on(p).list(p.Vars) + ")"
}

func figure(v float64) any {
	if math.IsNaN(v) {
		return nil
	}
	return v
}

func finite(v float64) any {
	if math.IsInf(v, 0) {
		return nil
	}
	return figure(v)
}

func percentage(share float64) any {
	if finite(share) == nil {
		return nil
	}
	return fmt.Sprintf("%.2f%%", 100*share)
}

func count(n int) any {
	if n == 0 {
		return nil
	}
	return n
}

// withoutEmptyColumns needs every row to be as long as the header.
func (t *Table) withoutEmptyColumns() *Table {
	for k := len(t.Header) - 1; k >= 0 && len(t.Rows) > 0; k-- {
		if slices.ContainsFunc(t.Rows, func(row []any) bool { return cellText(row[k]) != "" }) {
			continue
		}
		t.Header = slices.Delete(t.Header, k, k+1)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, k, k+1)
		}
	}
	return t
}
