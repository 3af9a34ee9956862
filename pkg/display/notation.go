package display

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	mostTerms = 10
	mostNames = 4
	// mostLetters is about what fits on a line of a notebook beside the row's name.
	mostLetters = 76
)

// notation is a way to write mathematics: LaTeX or plain text.
type notation struct {
	atMost, atLeast, moreTerms, moreNames string
	// binary, integer and free follow a list of names.
	binary, integer, free string
	// times stands between a coefficient and a name.
	times string
	// by stands between two names, and square is the format of one that is squared.
	by, square string
	number     func(float64) string
	// names returns how to write each variable.
	names func(vars []model.Variable) func(name string) string
}

var plainText = notation{
	atMost: " ≤ ", atLeast: " ≥ ", moreTerms: " + …", moreNames: "…",
	binary: " binary", integer: " integer", free: " free", times: " ", by: "·", square: "%s²",
	number: exactNumber,
	names:  func([]model.Variable) func(string) string { return textfile.OneLine },
}

var latex = notation{
	atMost: ` \le `, atLeast: ` \ge `, moreTerms: ` + \cdots`, moreNames: `\ldots`,
	binary: ` \in \{0, 1\}`, integer: `\ \text{integer}`, free: `\ \text{free}`, times: `\,`, by: `\,`, square: "{%s}^2",
	number: latexNumber,
	names:  latexNames,
}

// exactNumber keeps more digits than [Number], since a coefficient is data and not a result.
func exactNumber(v float64) string {
	if v == 0 || math.IsInf(v, 0) {
		return Number(v)
	}
	return strconv.FormatFloat(v, 'g', 10, 64)
}

func latexNumber(v float64) string {
	mantissa, exponent, scientific := strings.Cut(exactNumber(v), "e")
	if !scientific {
		return strings.Replace(mantissa, "∞", `\infty`, 1)
	}
	power, _ := strconv.Atoi(exponent)
	return fmt.Sprintf(`%s \cdot 10^{%d}`, mantissa, power)
}

// latexNames sets indices as subscripts, unless that makes two variables look alike, as x1 and x[1] would.
func latexNames(vars []model.Variable) func(string) string {
	seen := make(map[string]bool, len(vars))
	for _, v := range vars {
		seen[subscripted(v.Name)] = true
	}
	if len(seen) < len(vars) {
		return latexWord
	}
	return subscripted
}

// splitIndex cuts names such as x12, x_u, flow_3 and open[2,3] into stem and index.
func splitIndex(name string) (stem, index string) {
	stem = strings.TrimRight(name, "0123456789")
	index = name[len(stem):]
	if open := strings.IndexByte(name, '['); open > 0 && strings.HasSuffix(name, "]") {
		stem, index = name[:open], name[open+1:len(name)-1]
	} else if first, rest, found := strings.Cut(name, "_"); found && len(first) == 1 {
		stem, index = first, rest
	} else {
		stem = strings.TrimSuffix(stem, "_")
	}
	if stem == "" || index == "" {
		return name, ""
	}
	return stem, index
}

func subscripted(name string) string {
	stem, index := splitIndex(name)
	if index == "" {
		return latexWord(name)
	}
	return latexWord(stem) + "_{" + escapeLaTeX(index) + "}"
}

func latexWord(word string) string {
	if len(word) == 1 && unicode.IsLetter(rune(word[0])) {
		return word
	}
	return `\mathit{` + escapeLaTeX(word) + "}"
}

// escapeLaTeX writes text for mathematics mode, where all versions of MathJax agree on the escapes.
func escapeLaTeX(text string) string {
	var b strings.Builder
	for _, r := range textfile.OneLine(text) {
		switch r {
		case '#', '$', '%', '&', '_', '{', '}', ' ':
			b.WriteString(`\` + string(r))
		case '\\':
			b.WriteString(`{\backslash}`)
		case '^':
			b.WriteString(`{\wedge}`)
		case '~':
			b.WriteString(`{\sim}`)
		case '<':
			b.WriteString(`{\lt}`)
		case '>':
			b.WriteString(`{\gt}`)
		case '`', '\'':
			b.WriteString(`{\prime}`)
		case '-', '+', '=', '*', ':', '@':
			b.WriteString(`\text{` + string(r) + "}")
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// writer is a notation applied to one problem.
type writer struct {
	notation
	problem *model.Problem
	name    func(string) string
}

func (n notation) on(p *model.Problem) writer { return writer{n, p, n.names(p.Vars)} }

// Inequality writes a row or a cut as plain text, such as "2 x - y ≤ 15".
func Inequality(p *model.Problem, row model.Row) string {
	var products []model.Product
	if slices.ContainsFunc(p.Rows, func(r model.Row) bool { return r.Name == row.Name && slices.Equal(r.Terms, row.Terms) }) {
		products = p.RowProducts[row.Name]
	}
	return plainText.on(p).row(row, products)
}

func (w writer) row(r model.Row, products []model.Product) string {
	return w.between(r.Lower, w.sum(r.Terms, products, 0), r.Upper)
}

func (w writer) between(lower float64, middle string, upper float64) string {
	switch {
	case lower == upper:
		return middle + " = " + w.number(upper)
	case math.IsInf(lower, -1):
		return middle + w.atMost + w.number(upper)
	case math.IsInf(upper, 1):
		return middle + w.atLeast + w.number(lower)
	}
	return w.number(lower) + w.atMost + middle + w.atMost + w.number(upper)
}

func (w writer) sum(linear []model.Term, products []model.Product, constant float64) string {
	// Products come first, so that abridging never makes a sum look linear. A term has no second factor.
	terms := slices.Clone(products)
	for _, t := range linear {
		terms = append(terms, model.Product{A: t.Var, B: -1, Coef: t.Coef})
	}
	fitting, letters := 0, 0
	for ; fitting < min(len(terms), mostTerms); fitting++ {
		t := terms[fitting]
		stem, index := splitIndex(w.problem.Vars[t.A].Name)
		if t.B >= 0 {
			letters += len(w.problem.Vars[t.B].Name)
		}
		if letters += len(stem) + len(index) + len(exactNumber(math.Abs(t.Coef))) + 2; letters > mostLetters {
			break
		}
	}
	parts := abridge(len(terms), max(fitting, 3), w.moreTerms, func(k int) string {
		t := terms[k]
		name := w.name(w.problem.Vars[t.A].Name)
		if t.A == t.B {
			name = fmt.Sprintf(w.square, name)
		} else if t.B >= 0 {
			name += w.by + w.name(w.problem.Vars[t.B].Name)
		}
		if math.Abs(t.Coef) == 1 {
			return sign(t.Coef) + name
		}
		return sign(t.Coef) + w.number(math.Abs(t.Coef)) + w.times + name
	})
	if constant != 0 || len(terms) == 0 {
		parts = append(parts, sign(constant)+w.number(math.Abs(constant)))
	}
	text := strings.Join(parts, "")
	if rest, negative := strings.CutPrefix(text, " - "); negative {
		return "-" + rest
	}
	return strings.TrimPrefix(text, " + ")
}

func sign(v float64) string {
	if v < 0 {
		return " - "
	}
	return " + "
}

func (w writer) list(vars []model.Variable) string {
	return strings.Join(abridge(len(vars), mostNames, w.moreNames, func(j int) string { return w.name(vars[j].Name) }), ", ")
}

// families names variables briefly, as under a "min": by their stems if there are more than three.
func (w writer) families(vars []model.Variable) string {
	if len(vars) <= 3 {
		return w.list(vars)
	}
	var stems []model.Variable
	for _, v := range vars {
		if stem, _ := splitIndex(v.Name); len(stems) <= mostNames && !slices.Contains(stems, model.Variable{Name: stem}) {
			stems = append(stems, model.Variable{Name: stem})
		}
	}
	if len(stems) > mostNames {
		return w.list(stems[:2]) + ", " + w.moreNames
	}
	return w.list(stems)
}

// domain describes variables that share their bounds and integrality.
func (w writer) domain(vars []model.Variable) string {
	v, text := vars[0], w.list(vars)
	bounded := !math.IsInf(v.Lower, -1) || !math.IsInf(v.Upper, 1)
	switch {
	case v.Integer && v.Lower == 0 && v.Upper == 1:
		return text + w.binary
	case bounded && v.Integer:
		return w.between(v.Lower, text, v.Upper) + "," + w.integer
	case bounded:
		return w.between(v.Lower, text, v.Upper)
	case v.Integer:
		return text + w.integer
	}
	return text + w.free
}
