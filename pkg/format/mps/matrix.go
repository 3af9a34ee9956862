package mps

import (
	"cmp"
	"slices"

	"stackelberg.example/bilevel/pkg/model"
)

type position struct{ row, column int32 }

type entry struct {
	position
	value float64
}

type rowState struct{ nonzeros, lastColumn int32 }

// matrix takes entries by column and gives them back by row.
type matrix struct {
	chunks [][]entry // so that growing never copies
	rows   []rowState
	taken  map[position]bool // only once a column has come back after another
}

func (m *matrix) addRow() { m.rows = append(m.rows, rowState{lastColumn: -1}) }

// add returns false if the position already has an entry.
func (m *matrix) add(row int, column model.Var, value float64) bool {
	at := position{int32(row), int32(column)}
	if m.rows[row].lastColumn == at.column {
		return false
	}
	m.rows[row].lastColumn = at.column
	if m.taken != nil {
		if m.taken[at] {
			return false
		}
		m.taken[at] = true
	}
	last := len(m.chunks) - 1
	if last < 0 || len(m.chunks[last]) == cap(m.chunks[last]) {
		last++
		m.chunks = append(m.chunks, make([]entry, 0, 256<<min(last, 6)))
	}
	m.chunks[last] = append(m.chunks[last], entry{at, value})
	if value != 0 {
		m.rows[row].nonzeros++
	}
	return true
}

// expectDisorder switches to the slower search for repeats that a split column needs.
func (m *matrix) expectDisorder() {
	if m.taken != nil {
		return
	}
	m.taken = map[position]bool{}
	for _, chunk := range m.chunks {
		for _, e := range chunk {
			m.taken[e.position] = true
		}
	}
}

// byRow returns each row's nonzeros in column order.
func (m *matrix) byRow() [][]model.Term {
	next, total := make([]int, len(m.rows)), 0
	for i, row := range m.rows {
		next[i] = total
		total += int(row.nonzeros)
	}
	store := make([]model.Term, total)
	for _, chunk := range m.chunks {
		for _, e := range chunk {
			if e.value != 0 {
				store[next[e.row]] = model.Term{Var: model.Var(e.column), Coef: e.value}
				next[e.row]++
			}
		}
	}
	rows := make([][]model.Term, len(m.rows))
	for i, row := range m.rows {
		if n := row.nonzeros; n > 0 {
			rows[i], store = store[:n:n], store[n:]
		}
	}
	if m.taken != nil {
		for _, terms := range rows {
			slices.SortFunc(terms, func(a, b model.Term) int { return cmp.Compare(a.Var, b.Var) })
		}
	}
	return rows
}
