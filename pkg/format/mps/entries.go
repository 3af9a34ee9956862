package mps

import (
	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

// queue holds entries of the COLUMNS section until their rows are looked up together.
type queue struct {
	rowNames nameindex.Batch
	entries  []queued
	rows     []int
}

type queued struct {
	column model.Var
	value  float64
	line   int
}

func (r *reader) enqueue(rowName []byte, value float64) error {
	r.queue.entries = append(r.queue.entries, queued{r.column, value, r.lines.Number})
	if r.queue.rowNames.Push(rowName) {
		return r.flush()
	}
	return nil
}

// flush moves the queued entries to the matrix.
func (r *reader) flush() error {
	q := &r.queue
	defer func() {
		q.rowNames.Reset()
		q.entries = q.entries[:0]
	}()
	q.rows = r.rowIndex.FindAll(q.rows[:0], &q.rowNames)
	for k, e := range q.entries {
		if q.rows[k] < 0 {
			return r.missingRow(q.rowNames.Name(k), e.line)
		}
		if !r.matrix.add(q.rows[k], e.column, e.value) {
			return blame.Errorf(e.line, "column %q has a second entry in row %q", r.columns.Vars[e.column].Name, q.rowNames.Name(k))
		}
	}
	return nil
}

func (r *reader) missingRow(name []byte, line int) error {
	return blame.Errorf(line, "there is no row %q%s", name, textfile.Suggest(string(name), r.rowIndex.All()))
}
