package display

import (
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func shop(t *testing.T) (*model.Problem, *algebra.Model) {
	t.Helper()
	type good struct {
		Name string
		Cost int
	}
	p, err := blp.ParseWith(`format 2; param n = 2; set Weeks = 1..n; table Goods key name
		leader max sum{g in Goods : g.name != "$}\\x"} g.cost / 2 * buy[g]; binary run{Weeks}, z
		follower min 0; st last{w in Weeks}: sum{g in Goods} buy[g] <= 3 run[w]
		integer buy{g in Goods} <= g.cost; continuous keep{Goods}`, blp.Data{Tables: map[string]any{"Goods": []good{{awkward, 4}, {"007", 5}}}})
	if err != nil {
		t.Fatal(err)
	}
	tree, _ := algebra.Parse(p.Source.Text, false)
	return p, tree
}

func TestAnIndexedModelIsNotExpanded(t *testing.T) {
	p, tree := shop(t)
	got := indexedMarkdown(p, tree) + strings.Join(dataNotes(p.Source, tree), "")
	for _, want := range []string{
		`\sum_{\substack{g \in \mathrm{Goods} \\ \mathrm{name}(g) \ne \text{“}\mathrm{\$\}{\backslash}x}\text{”}}} \frac{\mathrm{cost}_{g}}{2}\,\mathit{buy}_{g}`,
		`\le 3\,\mathit{run}_{w} \quad \forall\, w \in \mathrm{Weeks}`,
		`\mathit{run}_{w} \in \{0, 1\} \quad \forall\, w \in \mathrm{Weeks}`,
		`0 \le \mathit{buy}_{g} \le \mathrm{cost}_{g},\ \text{integer}`,
		`\mathrm{Weeks} = \{1, \ldots, n\}`,
		"n = 2; Weeks has 2 members; Goods has 2 rows",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%s is missing from\n%s", want, got)
		}
	}
}

func TestVariablesOfOneIndexShareATable(t *testing.T) {
	p, _ := shop(t)
	r := &solve.Result{Problem: p, Point: []float64{1, 0, 1, 0, 3, 0, 0.5}}
	tables := familyTables(r, p.Families(), 1)
	if len(tables) != 3 || strings.Join(strings.Fields(tables[2].String()), " ") != "Name buy keep 007 3 0.5 Left out: 1 row of zeros." {
		t.Fatalf("got %v", tables)
	}
	if page := familyTables(r, p.Families(), 2)[2].html(); strings.Contains(page, "<script") || strings.Contains(page, "$") || !strings.Contains(page, "&lt;script&gt;") {
		t.Errorf("markup is left in %s", page)
	}
}
