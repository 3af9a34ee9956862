package display

import (
	"strings"

	"stackelberg.example/bilevel/pkg/internal/algebra"
)

// formula writes the expressions of an indexed model in LaTeX: variables in italics, and data upright.
type formula struct {
	variables map[string]bool
	// small says that it stands in a subscript or a condition, where quotes mean text and a further subscript would be too small.
	small bool
}

var relations = map[string]string{"=": " = ", "!=": ` \ne `, "<": ` \lt `, "<=": latex.atMost, ">": ` \gt `, ">=": latex.atLeast}

func upright(text string) string { return `\mathrm{` + escapeLaTeX(text) + "}" }

func (f formula) name(text string) string {
	if f.variables[text] || len(strings.TrimRight(text, "'")) == 1 {
		return latexWord(text)
	}
	return upright(text)
}

func (f formula) inner() formula { return formula{f.variables, true} }

func (f formula) join(nodes []*algebra.Node, separator string) string {
	return strings.Join(abridge(len(nodes), mostTerms, latex.moreNames, func(k int) string { return f.write(nodes[k]) }), separator)
}

func (f formula) write(n *algebra.Node) string {
	switch n.Kind {
	case algebra.Number:
		return latexNumber(n.Value)
	case algebra.Name, algebra.Quoted:
		if n.Kind == algebra.Quoted && f.small {
			return `\text{“}` + upright(n.Text) + `\text{”}`
		}
		return f.name(n.Text)
	case algebra.Subscript:
		return f.subscripted(f.name(n.Text), n.Args)
	case algebra.Field:
		if row := n.Args[0]; row.Kind == algebra.Subscript {
			return f.subscripted(upright(row.Text+"."+n.Text), row.Args)
		}
		return f.subscripted(upright(n.Text), n.Args)
	case algebra.Call:
		return upright(n.Text) + "(" + f.join(n.Args, ", ") + ")"
	case algebra.Brackets:
		switch inside := f.join(n.Args, ", "); {
		case strings.Contains(inside, `\begin{cases}`):
			return `\left(` + inside + `\right)`
		case strings.Contains(inside, `\sum`), strings.Contains(inside, `\frac`):
			return `\Big(` + inside + `\Big)`
		default:
			return "(" + inside + ")"
		}
	case algebra.Negative:
		return "-" + f.write(n.Args[0])
	case algebra.Add:
		var text strings.Builder
		for _, term := range f.terms(n) {
			text.WriteString(term.text)
		}
		return text.String()
	case algebra.Multiply:
		return f.product(n)
	case algebra.Power:
		return "{" + f.write(n.Args[0]) + "}^{" + f.write(n.Args[1]) + "}"
	case algebra.Iterated:
		return `\` + n.Text + `_{\substack{` + f.indexing(n.Over, ` \\ `) + "}} " + f.write(n.Args[0])
	case algebra.If:
		otherwise := "0"
		if len(n.Args) > 2 {
			otherwise = f.write(n.Args[2])
		}
		return `\begin{cases} ` + f.write(n.Args[1]) + ` & \text{if}\ ` + f.inner().write(n.Args[0]) + ` \\ ` + otherwise + ` & \text{otherwise} \end{cases}`
	}
	return f.inner().logic(n)
}

// logic writes a condition or a set.
func (f formula) logic(n *algebra.Node) string {
	switch n.Kind {
	case algebra.Compare:
		return f.join(n.Args, relations[n.Text])
	case algebra.In:
		return f.join(n.Args, ` \in `)
	case algebra.Not:
		return `\text{not}\ ` + f.write(n.Args[0])
	case algebra.And:
		return f.join(n.Args, `\ \text{and}\ `)
	case algebra.Or:
		return f.join(n.Args, `\ \text{or}\ `)
	case algebra.Range:
		return `\{` + f.join(n.Args, `, \ldots, `) + `\}`
	case algebra.List:
		return `\{` + f.join(n.Args, ", ") + `\}`
	}
	return `\{` + f.indexing(n.Over, " : ") + `\}`
}

func (f formula) subscripted(name string, args []*algebra.Node) string {
	if f.small {
		return name + "(" + f.join(args, ",") + ")"
	}
	return name + "_{" + f.inner().join(args, ",") + "}"
}

func (f formula) product(n *algebra.Node) string {
	text := f.write(n.Args[0])
	for k, arg := range n.Args[1:] {
		switch factor := f.write(arg); {
		case n.Ops[k+1] == "mod":
			text += ` \bmod ` + factor
		case n.Ops[k+1] == "/" && f.small:
			text += "/" + factor
		case n.Ops[k+1] == "/":
			text = `\frac{` + text + "}{" + factor + "}"
		case arg.Kind == algebra.Negative:
			text += ` \cdot (` + factor + ")"
		case n.Args[k].Kind == algebra.Number && arg.Kind != algebra.Number && arg.Kind != algebra.Power:
			text += latex.times + factor
		default:
			text += ` \cdot ` + factor
		}
	}
	return text
}

func (f formula) indexing(over *algebra.Indexing, beforeCondition string) string {
	var loops []string
	for _, l := range withNames(over).Loops {
		var names []string
		for _, name := range l.Names {
			names = append(names, f.name(name))
		}
		member := strings.Join(names, ",")
		if len(names) > 1 {
			member = "(" + member + ")"
		}
		loops = append(loops, member+` \in `+f.inner().write(l.Set))
	}
	if over.Condition == nil {
		return strings.Join(loops, `,\ `)
	}
	return strings.Join(loops, `,\ `) + beforeCondition + f.inner().write(over.Condition)
}

func (f formula) forAll(over *algebra.Indexing) string {
	if over == nil {
		return ""
	}
	return ` \quad \forall\, ` + f.indexing(over, " : ")
}

// piece is a part of a formula after which a line may break, with its width in letters.
type piece struct {
	text  string
	width int
}

func (f formula) terms(n *algebra.Node) (pieces []piece) {
	if n.Kind != algebra.Add {
		return []piece{{f.write(n), width(n)}}
	}
	for k, arg := range n.Args {
		text := f.write(arg)
		if k > 0 {
			text = " " + n.Ops[k] + " " + text
		}
		pieces = append(pieces, piece{text, width(arg) + 1})
	}
	return pieces
}

func (f formula) lines(n *algebra.Node) string { return fold(f.terms(n)) }

// fold breaks a long formula into rows of the array that holds a statement.
func fold(pieces []piece) string {
	text, used := `\displaystyle `, 0
	for _, p := range pieces {
		if used > 0 && used+p.width > mostLetters+mostLetters/4 {
			text, used = text+` \\`+"\n"+`& & \displaystyle\qquad {}`, 0
		}
		text, used = text+p.text, used+p.width
	}
	return text
}

// width estimates how many letters' room an expression takes.
func width(n *algebra.Node) int {
	total := len(n.Text) + 1
	for _, arg := range n.Args {
		total += width(arg)
	}
	if n.Over != nil {
		total += indexingWidth(n.Over) / 3 // small, and in two lines
	}
	return total
}

func indexingWidth(over *algebra.Indexing) (total int) {
	for _, l := range over.Loops {
		total += width(l.Set) + 4
	}
	if over.Condition != nil {
		total += width(over.Condition)
	}
	return total
}
