package display

import (
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
)

// showIndexed shows a problem as the indexed model that it came from. It reports false for any other.
func showIndexed(p *model.Problem) bool {
	if !p.FromSource() {
		return false
	}
	tree, err := algebra.Parse(p.Source.Text, false)
	if err != nil {
		return false
	}
	notes, markdown := dataNotes(p.Source, tree), indexedMarkdown(p, tree)
	for _, note := range notes {
		markdown += "\n\n" + escapeMarkdown(note)
	}
	show(markdownType, markdown, strings.Join(append([]string{strings.TrimSpace(p.Source.Text), sizes(p)}, notes...), "\n"))
	return true
}

// dataNotes gives the values in force, which may not be those in the text, and any warnings.
func dataNotes(source *model.Source, tree *algebra.Model) (notes []string) {
	var facts []string
	for _, d := range tree.Definitions {
		size, isSet := source.Sizes[d.Name]
		switch value, isNumber := source.Params[d.Name]; {
		case isNumber:
			facts = append(facts, d.Name+" = "+exactNumber(value))
		case d.Keyword == "table":
			facts = append(facts, d.Name+" has "+plural(size, "row"))
		case isSet:
			facts = append(facts, d.Name+" has "+plural(size, "member"))
		}
	}
	if facts != nil {
		notes = append(notes, textfile.OneLine("Data: "+strings.Join(facts, "; ")+"."))
	}
	for _, warning := range source.Warnings {
		notes = append(notes, "Warning: "+warning)
	}
	return notes
}

func indexedMarkdown(p *model.Problem, tree *algebra.Model) string {
	f := formula{variables: map[string]bool{}}
	for _, d := range tree.Declarations {
		f.variables[d.Variable.Text] = true
	}
	var blocks []string
	for level := range tree.Levels {
		blocks = append(blocks, f.statement(tree, level).latex())
	}
	lead := `\textbf{where} & &`
	for _, d := range tree.Definitions {
		if _, isNumber := p.Source.Params[d.Name]; d.Value != nil && !isNumber {
			name := &algebra.Node{Kind: algebra.Name, Text: d.Name}
			blocks, lead = append(blocks, fmt.Sprintf(`%s \displaystyle %s = %s%s`, lead, f.member(name, d.Over), f.write(d.Value), f.forAll(d.Over))), "& &"
		}
	}
	return typeset(p, blocks)
}

func (f formula) statement(tree *algebra.Model, level int) statement {
	l := tree.Levels[level]
	s := statement{player: model.Level(level).String(), sense: "min", objective: f.lines(l.Objective)}
	if l.Maximize {
		s.sense = "max"
	}
	for _, r := range tree.Rows {
		if r.Level == level {
			s.conditions = append(s.conditions, condition{f.row(r), r.Name})
		}
	}
	var names []string
	for _, d := range tree.Declarations {
		if d.Level != level {
			continue
		}
		s.conditions = append(s.conditions, condition{text: f.domain(d)})
		if name := f.name(d.Variable.Text); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	s.vars = strings.Join(abridge(len(names), mostNames, latex.moreNames, func(k int) string { return names[k] }), `,\,`)
	if level == 0 {
		s.conditions = append(s.conditions, optimalReply(len(tree.Levels)-1))
	}
	return s
}

func (f formula) row(r algebra.Row) string {
	var pieces []piece
	for k, side := range r.Sides {
		terms := f.terms(side)
		if k > 0 {
			terms[0].text = relations[r.Relation] + terms[0].text
		}
		pieces = append(pieces, terms...)
	}
	if r.Over != nil {
		pieces = append(pieces, piece{f.forAll(r.Over), indexingWidth(r.Over) + len(r.Name)})
	}
	return fold(pieces)
}

func (f formula) domain(d algebra.Declaration) string {
	over := withNames(d.Over)
	text := f.member(d.Variable, over)
	infinite := func(n *algebra.Node) bool {
		return n != nil && n.Kind == algebra.Number && (n.Value == model.Inf || n.Value == -model.Inf)
	}
	switch {
	case d.Section == "binary" && d.Lower == nil && d.Upper == nil:
		return text + latex.binary + f.forAll(over)
	case infinite(d.Lower) && infinite(d.Upper):
		text += latex.free
	case d.Upper == nil && d.Lower == nil:
		text += latex.atLeast + "0"
	case d.Upper == nil:
		text += latex.atLeast + f.write(d.Lower)
	case d.Lower == d.Upper:
		text += " = " + f.write(d.Upper)
	case d.Lower != nil:
		text = f.write(d.Lower) + latex.atMost + text + latex.atMost + f.write(d.Upper)
	case d.Section == "bounds":
		text += latex.atMost + f.write(d.Upper)
	default:
		text = "0" + latex.atMost + text + latex.atMost + f.write(d.Upper)
	}
	if d.Section == "integer" || d.Section == "binary" {
		text += `,\ \text{` + d.Section + "}"
	}
	return text + f.forAll(over)
}

// member writes a declared name with the names of its indexing as subscripts.
func (f formula) member(n *algebra.Node, over *algebra.Indexing) string {
	if over == nil {
		return f.write(n)
	}
	var names []string
	for _, l := range withNames(over).Loops {
		for _, name := range l.Names {
			names = append(names, latexWord(name))
		}
	}
	return f.name(n.Text) + "_{" + strings.Join(names, ",") + "}"
}

// withNames gives each loop without a name the initial of its set, with primes to keep it apart.
func withNames(over *algebra.Indexing) *algebra.Indexing {
	if over == nil {
		return nil
	}
	result := &algebra.Indexing{Loops: slices.Clone(over.Loops), Condition: over.Condition}
	taken := func(name string) bool {
		return slices.ContainsFunc(result.Loops, func(l algebra.Loop) bool { return slices.Contains(l.Names, name) })
	}
	for k, l := range result.Loops {
		if l.Names != nil {
			continue
		}
		name := "i"
		if l.Set.Kind == algebra.Name {
			name = strings.ToLower(string([]rune(l.Set.Text)[0]))
		}
		for taken(name) {
			name += "'"
		}
		result.Loops[k].Names = []string{name}
	}
	return result
}
