package display

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

const awkward = "<script>$$x$$ \\href{u}{v} %}&_^~#`*[a](b)|\n\\(z\\)"

func named(name string, vars ...string) *model.Problem {
	p := &model.Problem{Name: name, Followers: []model.Objective{{}}, Rows: []model.Row{{Name: name, Level: model.Follower, Lower: -model.Inf, Upper: 1e-7}}}
	for j, v := range vars {
		p.Vars = append(p.Vars, model.Variable{Name: v, Level: model.Level(j % 2), Upper: float64(j + 1)})
		p.Rows[0].Terms = append(p.Rows[0].Terms, model.Term{Var: model.Var(j), Coef: -2})
	}
	return p
}

func TestNamesStayTextInHTML(t *testing.T) {
	p := named(awkward, awkward, "y")
	r := &solve.Result{Problem: p, Point: []float64{1, 2}, Algorithm: awkward}
	event := solve.Event{Label: awkward, Text: awkward, Cut: &p.Rows[0], Data: map[string]float64{awkward: 1}}
	ours := regexp.MustCompile(`</?(table|thead|tr|th|td|p|b|small)( style="[a-z:0-]*")?>|<span>&#(36|92);</span>`)
	for _, table := range []*Table{
		{Title: awkward, Note: awkward, Header: []string{awkward}, Rows: [][]any{{awkward}}},
		resultsTable([]*solve.Result{r}), valuesTable(r), eventsTable(p, []solve.Event{event}),
	} {
		if rest := ours.ReplaceAllString(table.html(), ""); strings.ContainsAny(rest, `<>$\`) || !strings.Contains(rest, "&lt;script&gt;") {
			t.Errorf("markup is left in %s", rest)
		}
	}
}

func TestFindingsStayText(t *testing.T) {
	if got, want := findingsHTML("<a>\n$b"), "<p><b>&lt;a&gt;</b></p><ul><li><span>&#36;</span>b</li></ul>"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNamesStayTextInMarkdown(t *testing.T) {
	got := fmt.Sprintf("%s %v %q %d %.1f", literals([]any{awkward, []string{awkward}, awkward, int64(3), 2.55})...)
	rest := regexp.MustCompile(`</?span>|&#\d+;`).ReplaceAllString(got, "")
	if strings.ContainsAny(rest, "<>$\\`*_[]|#~&\n") || !strings.HasSuffix(got, " 3 2.5") {
		t.Errorf("markup is left in %s", got)
	}
}

func TestNamesStayTextInLaTeX(t *testing.T) {
	parts := strings.Split(problemMarkdown(named(awkward, awkward, "x["+awkward+"]", "x_"+awkward+"1")), "$$")
	if len(parts) != 3 || strings.Contains(parts[0], "<script") {
		t.Fatalf("the mathematics is cut into %q", parts)
	}
	unescaped := regexp.MustCompile(`\\[^a-z]`).ReplaceAllString(parts[1], "")
	if strings.ContainsAny(unescaped, "<>$%#~`") || strings.Contains(unescaped, `\href`) || strings.Count(unescaped, "{") != strings.Count(unescaped, "}") {
		t.Errorf("markup is left in %s", parts[1])
	}
}

func TestSubscripts(t *testing.T) {
	for name, want := range map[string]string{
		"x": "x", "y12": "y_{12}", "x[0,3]": "x_{0,3}", "x_u": "x_{u}", "open[2]": `\mathit{open}_{2}`,
		"flow_3": `\mathit{flow}_{3}`, "unit_cost": `\mathit{unit\_cost}`, "42": `\mathit{42}`, "λ1": `\mathit{λ}_{1}`,
	} {
		if got := subscripted(name); got != want {
			t.Errorf("%s is set as %s, want %s", name, got, want)
		}
	}
	p := named("alike", "x1", "x[1]")
	if got, want := latex.on(p).row(p.Rows[0], nil), `-2\,\mathit{x1} - 2\,\mathit{x[1]} \le 1 \cdot 10^{-7}`; got != want {
		t.Errorf("names that would look alike give %s, want %s", got, want)
	}
}

func TestLargeThingsAreAbridged(t *testing.T) {
	var names []string
	for j := range 5000 {
		names = append(names, fmt.Sprint("v", j))
	}
	p := named("large", names...)
	for i := range 500 {
		p.Rows = append(p.Rows, model.Row{Name: fmt.Sprint("row", i), Terms: p.Rows[0].Terms})
		p.Followers = append(p.Followers, model.Objective{})
	}
	got := problemMarkdown(p)
	if len(got) > 6000 || !strings.Contains(got, `\cdots - 2\,v_{4999}`) || !strings.Contains(got, "row499") || !strings.Contains(got, "2500 variables and 500 rows") {
		t.Errorf("%d bytes: %.6000s", len(got), got)
	}
	r := &solve.Result{Problem: p, Point: make([]float64, 5000)}
	r.Point[7] = 1
	if table := valuesTable(r); len(table.Rows) != 1 || table.Note != "The other 4999 variables are zero." {
		t.Errorf("a sparse point is shown as %v", table)
	}
	if table := eventsTable(p, make([]solve.Event, 1000)); len(table.Rows) != mostEvents || !strings.Contains(table.Note, "1000") {
		t.Errorf("a long trace has %d rows and the note %q", len(table.Rows), table.Note)
	}
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{22: "22", -3035.0 / 3: "-1011.667", 123456789: "123456789", 1e-9: "1e-09", math.Inf(-1): "-∞", math.NaN(): "–", math.Copysign(0, -1): "0"} {
		if got := Number(v); got != want {
			t.Errorf("Number(%v) = %s, want %s", v, got, want)
		}
	}
}

func TestAssertions(t *testing.T) {
	message := func(check func()) (text any) {
		defer func() { text = recover() }()
		check()
		return nil
	}
	for _, c := range []struct {
		got, want float64
		message   any
	}{
		{22 + 1e-7, 22, nil},
		{model.Inf, model.Inf, nil},
		{22.001, 22, "assertion failed: F is 22.001, not 22"},
		{math.NaN(), 22, "assertion failed: F is NaN, not 22"},
		{22, model.Inf, "assertion failed: F is 22, not +Inf"},
	} {
		if got := message(func() { AssertNear(c.got, c.want, "F") }); got != c.message {
			t.Errorf("AssertNear(%v, %v) panics with %v, want %v", c.got, c.want, got, c.message)
		}
	}
}
