package display

import (
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// mostMembers is the longest table of a variable that is asked for by name.
const mostMembers = 200

// Variables shows indexed variables, such as "flow" or "dual(balance)", as tables with the index in columns.
// Those with the same index share a table. A long table leaves out rows of zeros, and is then cut short.
func Variables(r *solve.Result, names ...string) {
	if r.Point == nil {
		Printf("The result is %s, and has no point.", r.Status)
		return
	}
	families := r.Problem.Families()
	var known []string
	for _, f := range families {
		known = append(known, f.Name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			Printf("The problem has no variable %q%s", name, textfile.Suggest(name, slices.Values(known)))
			return
		}
	}
	families = slices.DeleteFunc(families, func(f model.Family) bool { return names != nil && !slices.Contains(names, f.Name) })
	showTables(familyTables(r, families, mostMembers)...)
}

func showTables(tables ...*Table) {
	var pages, texts []string
	for _, t := range tables {
		pages, texts = append(pages, t.html()), append(texts, t.String())
	}
	show(htmlType, strings.Join(pages, "\n"), strings.Join(texts, "\n\n"))
}

// familyTables has a table for each index, and one for the variables that have none.
func familyTables(r *solve.Result, families []model.Family, most int) (tables []*Table) {
	var (
		groups [][]model.Family
		single []model.Var
	)
	for _, f := range families {
		k := slices.IndexFunc(groups, func(g []model.Family) bool {
			return slices.Equal(g[0].Headings, f.Headings) && slices.EqualFunc(g[0].Index, f.Index, slices.Equal)
		})
		switch {
		case f.Headings == nil:
			single = append(single, f.Vars...)
		case k < 0:
			groups = append(groups, []model.Family{f})
		default:
			groups[k] = append(groups[k], f)
		}
	}
	if single != nil {
		tables = append(tables, valuesOf(r, single))
	}
	for _, g := range groups {
		tables = append(tables, groupTable(r, g, most))
	}
	return tables
}

func groupTable(r *solve.Result, group []model.Family, most int) *Table {
	index := group[0].Index
	t := NewTable("", slices.Clone(group[0].Headings)...)
	for _, f := range group {
		t.Header = append(t.Header, f.Name)
	}
	nonzero := 0
	for k := range index {
		if len(index) > most && !slices.ContainsFunc(group, func(f model.Family) bool { return r.Point[f.Vars[k]] != 0 }) {
			continue
		}
		if nonzero++; nonzero > most {
			continue
		}
		var row []any
		for _, part := range index[k] {
			row = append(row, part)
		}
		for _, f := range group {
			row = append(row, r.Point[f.Vars[k]])
		}
		t.Add(row...)
	}
	switch {
	case nonzero > most:
		t.Note = fmt.Sprintf("The first %d of %d rows that are not zero.", most, nonzero)
	case nonzero < len(index):
		t.Note = fmt.Sprintf("Left out: %s of zeros.", plural(len(index)-nonzero, "row"))
	}
	return t
}
