package lp

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/model"
)

// termsPerLine keeps lines within the few hundred characters that some readers allow.
const termsPerLine = 6

// Write writes every variable and row of p, and the leader's objective. The objective lists
// all variables, which keeps their order. What would not read back the same is an error.
//
// A ranged row is written double-sided and a constant bare, which few other programs read.
// bilevel.Write restates both first.
func Write(out io.Writer, p *model.Problem) error {
	plain := func(name string) bool {
		return plainName(name) && (p.Linear() || closingBracket([]byte(name)) == len(name) && !strings.Contains(name, "^"))
	}
	if err := columns.CheckWritable(p, "LP", plain); err != nil {
		return err
	}
	w := bufio.NewWriter(out) // Flush reports the first error
	printf := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
	sum := func(terms []model.Term) {
		for k, t := range terms {
			if k > 0 && k%termsPerLine == 0 {
				printf("\n  ")
			}
			printf(" %s %s", signed(t.Coef), p.Vars[t.Var].Name)
		}
	}
	if p.Name != "" {
		printf("\\Problem name: %s\n", p.Name)
	}
	printf("%simize\n %s:", p.Leader.Sense, columns.ObjectiveName(p))
	sum(denseObjective(p))
	if products := p.ObjectiveProducts[model.Leader]; products != nil {
		printf("%s / 2", bracketed(p, products, 2))
	}
	if p.Leader.Constant != 0 {
		printf(" %s", signed(p.Leader.Constant))
	}
	printf("\nsubject to\n")
	for _, r := range p.Rows {
		before, after := limits(r.Lower, r.Upper)
		printf(" %s:%s", r.Name, before)
		if sum(r.Terms); len(r.Terms) == 0 {
			sum([]model.Term{{}})
		}
		if products := p.RowProducts[r.Name]; products != nil {
			printf("%s", bracketed(p, products, 1))
		}
		printf("%s\n", after)
	}
	printf("bounds\n")
	for _, v := range p.Vars {
		if v.Lower != 0 || !math.IsInf(v.Upper, 1) {
			printf(" %s <= %s <= %s\n", signed(v.Lower), v.Name, signed(v.Upper))
		}
	}
	printf("general\n")
	for _, v := range p.Vars {
		if v.Integer {
			printf(" %s\n", v.Name)
		}
	}
	printf("end\n")
	return w.Flush()
}

// plainName reports whether a name is one token, also when a colon follows it.
func plainName(name string) bool {
	text := []byte(name + ":")
	return columns.Printable(name) && nameLength(text) == len(name) && textfile.NumberLength(text) == 0 &&
		name[0] != '[' && !textfile.IsNumberWord([]byte(name)) && headers[strings.ToLower(name)] == ""
}

func denseObjective(p *model.Problem) []model.Term {
	terms := make([]model.Term, len(p.Vars))
	for j := range terms {
		terms[j].Var = model.Var(j)
	}
	for _, t := range p.Leader.Terms {
		terms[t.Var] = t
	}
	return terms
}

func signed(v float64) string {
	if v < 0 {
		return textfile.FormatNumber(v)
	}
	return "+" + textfile.FormatNumber(v)
}

// limits gives the text before and after a row's terms.
func limits(lower, upper float64) (before, after string) {
	switch {
	case lower == upper:
		return "", " = " + textfile.FormatNumber(upper)
	case math.IsInf(upper, 1):
		return "", " >= " + textfile.FormatNumber(max(lower, -1e30))
	case !math.IsInf(lower, -1):
		before = " " + textfile.FormatNumber(lower) + " <="
	}
	return before, " <= " + textfile.FormatNumber(upper)
}
