package cli

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// tracedTerms is the most terms of a point, a cut or a list of figures that a trace line shows.
const tracedTerms = 12

// traceLine puts an event on one line.
func traceLine(p *model.Problem, e solve.Event) string {
	var parts []string
	add := func(present bool, format string, args ...any) {
		if present {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	add(e.Iteration > 0, "iteration %d", e.Iteration)
	add(e.Node > 0, "node %d", e.Node)
	add(e.Parent > 0 && e.Kind == solve.NodeEvent, "parent %d", e.Parent)
	add(e.Label != "" && e.Label != string(e.Kind), "%s", e.Label)
	add(e.Fate != "", "%s", e.Fate)
	add(e.Text != "", "%s", e.Text)
	add(!math.IsNaN(e.Value), "value %s", brief(e.Value))
	add(e.Point != nil, "at %s", pointText(p, e.Point))
	if e.Cut != nil {
		add(true, "%s", rowText(p, *e.Cut))
	}
	var figures []string
	for _, name := range slices.Sorted(maps.Keys(e.Data)) {
		figures = append(figures, name+"="+brief(e.Data[name]))
	}
	add(figures != nil, "%s", abridged(figures, ", "))
	return fmt.Sprintf("%-10s %s", e.Kind, printable(strings.TrimPrefix(strings.Join(parts, " | "), string(e.Kind)+" ")))
}

// pointText lists a point, leaving out the zeros of a long one.
func pointText(p *model.Problem, point []float64) string {
	var entries []string
	for j, v := range point {
		if v != 0 || len(point) <= tracedTerms {
			entries = append(entries, p.Vars[j].Name+"="+brief(v))
		}
	}
	return "(" + abridged(entries, ", ") + ")"
}

func rowText(p *model.Problem, r model.Row) string {
	var terms []string
	for _, t := range r.Terms {
		sign, size := "+ ", brief(math.Abs(t.Coef))+" "
		if t.Coef < 0 {
			sign = "- "
		}
		if size == "1 " {
			size = ""
		}
		terms = append(terms, sign+size+p.Vars[t.Var].Name)
	}
	sum := cmp.Or(strings.TrimPrefix(abridged(terms, " "), "+ "), "0")
	switch {
	case r.Lower == r.Upper:
		return sum + " = " + brief(r.Upper)
	case math.IsInf(r.Lower, -1):
		return sum + " <= " + brief(r.Upper)
	case math.IsInf(r.Upper, 1):
		return sum + " >= " + brief(r.Lower)
	}
	return brief(r.Lower) + " <= " + sum + " <= " + brief(r.Upper)
}

func abridged(items []string, separator string) string {
	if len(items) > tracedTerms {
		items = append(items[:tracedTerms:tracedTerms], fmt.Sprintf("... %d more", len(items)-tracedTerms))
	}
	return strings.Join(items, separator)
}
