package expand

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/algebra"
)

// part is one operand of a comparison, or one part of a subscript. It can be read as text and as a number.
type part struct {
	// text may be overwritten by the next call.
	text   func() []byte
	number func() float64
	// isText says that it is a key or quoted, and isNumber that it is computed and not written in a table.
	isText, isNumber bool
	// For a cell: its table, row and column, and the loop whose member the row is, if it is one.
	keyed  *keyed
	row    func() int
	column int
	loop   *loop
}

func numberPart(number func() float64) part {
	var text []byte
	return part{number: number, isNumber: true, text: func() []byte {
		if v := number(); v == math.Trunc(v) && math.Abs(v) <= maxMember {
			text = strconv.AppendInt(text[:0], int64(v), 10)
		} else {
			text = append(text[:0], textfile.FormatNumber(v)...)
		}
		return text
	}}
}

func cellPart(t *keyed, row func() int, column, line int) part {
	return part{keyed: t, row: row, column: column, isText: slices.Contains(t.keys, column),
		text: func() []byte { return t.Cell(row(), column) },
		number: func() float64 {
			v, err := t.Number(row(), column)
			if err != nil {
				algebra.Fail(line, "%w", err)
			}
			return v
		}}
}

func keyParts(t *keyed, row func() int, line int) (parts []part) {
	for _, column := range t.keys {
		parts = append(parts, cellPart(t, row, column, line))
	}
	return parts
}

// parts compiles subscripts or the side of a comparison, where a row stands for its key and quotes mean text.
func (e *expander) parts(nodes ...*algebra.Node) (parts []part) {
	for _, n := range nodes {
		switch d := e.dummy(n); {
		case d != nil:
			parts = append(parts, d.at(n.Line)...)
		case n.Kind == algebra.Brackets:
			parts = append(parts, e.parts(n.Args...)...)
		case n.Kind == algebra.Quoted:
			text := []byte(textfile.Composed(n.Text))
			parts = append(parts, part{isText: true, text: func() []byte { return text }, number: func() float64 {
				algebra.Fail(n.Line, "%q is text, and a number is needed; text is compared by = and != only", n.Text)
				return 0
			}})
		case n.Kind == algebra.Field:
			parts = append(parts, e.cell(n))
		case n.Kind == algebra.Subscript && e.symbol(n).set != nil:
			t, row := e.row(n)
			parts = append(parts, keyParts(t, row, n.Line)...)
		default:
			parts = append(parts, numberPart(e.number(n)))
		}
	}
	return parts
}

// at returns the parts of a member for use on a line, which a fault in its cells then names.
func (d *dummy) at(line int) []part {
	parts := slices.Clone(d.parts)
	for k, p := range parts {
		if p.keyed != nil {
			parts[k].number = cellPart(p.keyed, p.row, p.column, line).number
		}
	}
	return parts
}

// cell compiles "r.column" or "Table[key].column".
func (e *expander) cell(n *algebra.Node) part {
	t, row := e.row(n.Args[0])
	column, err := t.Column(n.Text)
	if err != nil {
		algebra.Fail(n.Line, "%w", err)
	}
	return cellPart(t, row, column, n.Line)
}

func (e *expander) row(n *algebra.Node) (*keyed, func() int) {
	if d := e.dummy(n); d != nil && d.whole && d.parts[0].keyed != nil {
		return d.parts[0].keyed, d.parts[0].row
	} else if d != nil {
		algebra.Fail(n.Line, "%q is not a row of a table, and has no columns", n.Text)
	}
	s := e.symbol(n).set
	if s == nil || s.keyed == nil || n.Kind != algebra.Subscript {
		algebra.Fail(n.Line, "only a row of a table has columns, as in r.cost or Roads[a, b].cost, and %q is not one; a name with a dot goes in double quotes", n.Text)
	}
	position := e.position(n, s.arity(), func(parts []part, at site) func() int { return s.position(n.Text, parts, parts, at) })
	return s.keyed, func() int { return s.member(position()) }
}

// position compiles the subscripts of a node, which must have a number of parts.
func (e *expander) position(n *algebra.Node, arity int, find func([]part, site) func() int) func() int {
	parts := e.parts(n.Args...)
	if len(parts) != arity {
		algebra.Fail(n.Line, "%q has an index of size %d, and is given one of size %d", n.Text, arity, len(parts))
	}
	return find(parts, e.site(n.Line))
}

// appendKey joins parts by a zero byte, which no cell holds.
func appendKey(key []byte, parts []part) []byte {
	for k := range parts {
		key = append(append(key, parts[k].text()...), 0)
	}
	return key
}

// appendName spells a member of a family. [model.Problem.Families] reads it back.
func appendName(name []byte, family string, parts []part) []byte {
	name = append(name, family...)
	separator := byte('[')
	for k := range parts {
		name, separator = append(name, separator), ','
		if text := parts[k].text(); len(parts) > 1 && (bytes.IndexByte(text, ',') >= 0 || bytes.IndexByte(text, '"') >= 0) {
			name = strconv.AppendQuote(name, string(text))
		} else {
			name = append(name, text...)
		}
	}
	if len(parts) > 0 {
		name = append(name, ']')
	}
	return name
}

// spelled gives the current value of some parts for a message.
func spelled(parts []part) string {
	var texts []string
	for _, p := range parts {
		if p.isNumber {
			texts = append(texts, string(p.text()))
		} else {
			texts = append(texts, fmt.Sprintf("%.60q", p.text()))
		}
	}
	if len(parts) == 1 {
		return texts[0]
	}
	return "(" + strings.Join(texts, ", ") + ")"
}

// placed names the cells that some parts come from, in brackets.
func placed(parts []part) string {
	var places []string
	for k := 0; k < len(parts); k++ {
		p := parts[k]
		if p.keyed == nil || !p.keyed.written {
			continue
		}
		columns := []int{p.column}
		for ; k+1 < len(parts) && parts[k+1].keyed == p.keyed && parts[k+1].row() == p.row(); k++ {
			columns = append(columns, parts[k+1].column)
		}
		places = append(places, p.keyed.Place(p.row(), columns...))
	}
	if places == nil {
		return ""
	}
	return " (" + strings.Join(places, "; ") + ")"
}
