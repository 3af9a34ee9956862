package expand

import (
	"fmt"
	"regexp"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/nameindex"
)

// join is a column that an equality compares with the key of a table.
type join struct {
	from, to     *keyed
	column, line int
}

func (e *expander) noteJoin(cell, key part, line int) {
	if cell.keyed == nil || !cell.keyed.written || key.keyed == nil || !key.keyed.written || !slices.Equal(key.keyed.keys, []int{key.column}) {
		return
	}
	if !slices.ContainsFunc(e.joins, func(j join) bool { return j.from == cell.keyed && j.column == cell.column }) {
		e.joins = append(e.joins, join{cell.keyed, key.keyed, cell.column, line})
	}
}

// warnings names tables that may be misread, and cells that an equality silently leaves out. A cell that
// is the key of any table is taken to be meant, since a table may list only some of the things of a kind.
func (e *expander) warnings() (warnings []string) {
	var tables []*keyed
	for _, d := range e.tree.Definitions {
		if d.Keyword != "table" {
			continue
		}
		t := e.symbols[d.Name].set.keyed
		tables = append(tables, t)
		for _, doubt := range t.doubts() {
			warnings = append(warnings, fmt.Sprintf("line %d: %s", d.Line, doubt))
		}
	}
	for _, j := range e.joins {
		if strays := j.strays(tables); strays != nil {
			cell := j.from.Cell(strays[0], j.column)
			more := ""
			if len(strays) > 1 {
				more = fmt.Sprintf(" (%d cells of the column do not)", len(strays))
			}
			warnings = append(warnings, fmt.Sprintf("line %d: %s: %.60q matches no key in %s%s%s", j.line, j.from.Place(strays[0], j.column), cell, j.to.Origin, more, j.to.suggest(cell)))
		}
	}
	return warnings
}

// totalLabel is what spreadsheets write beside a row of sums, in their commonest languages.
var totalLabel = regexp.MustCompile(`(?i)^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt(?:ergebnis)?|ergebnis|totale|totaal|totalt|somme|suma|summa|итого?|всего|合計|合计|总计):?$`)

func (k *keyed) doubts() (doubts []string) {
	if k.Legacy {
		doubts = append(doubts, k.Origin+" is not in Unicode, and was read as Windows-1252; if its names look wrong, save it as CSV UTF-8")
	}
	if k.Len() == 0 {
		return append(doubts, k.Origin+" has no rows")
	}
	last := k.Len() - 1
	for _, column := range k.keys {
		if cell := k.Cell(last, column); totalLabel.Match(cell) {
			return append(doubts, fmt.Sprintf("%s: %q is read as a row like any other; if it holds the sums of the rows above, delete it", k.Place(last, column), cell))
		}
	}
	return doubts
}

func (j join) strays(tables []*keyed) (rows []int) {
	var key []byte
	has := func(index *nameindex.Index) bool {
		_, found := index.Find(key)
		return found
	}
	for row := range j.from.Len() {
		key = append(append(key[:0], j.from.Cell(row, j.column)...), 0)
		if !has(&j.to.index) && !slices.ContainsFunc(tables, func(t *keyed) bool { return has(&t.index) }) {
			rows = append(rows, row)
		}
	}
	return rows
}
