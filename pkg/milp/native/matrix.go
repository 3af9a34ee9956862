package native

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// A vector loop over a dense line beats indexing once one entry in denseShare is filled.
	denseShare = 8
	notDense   = -1
)

// sparse is a list of nonzeros.
type sparse struct {
	index []int
	value []float64
}

func (v *sparse) reset() { v.index, v.value = v.index[:0], v.value[:0] }

func (v *sparse) add(i int, a float64) {
	v.index, v.value = append(v.index, i), append(v.value, a)
}

func (v *sparse) addTo(dst []float64, factor float64) {
	value := v.value[:len(v.index)]
	for k, i := range v.index {
		dst[i] += factor * value[k]
	}
}

// line is one row, kept either as nonzeros or at an offset in the arena.
type line struct {
	sparse
	offset int
}

// matrix holds the scaled rows. The first `base` of them are also kept by column;
// rows added later, which are mostly short-lived cuts, are not.
type matrix struct {
	n         int
	rows      []line
	arena     []float64
	freeSlots []int

	base       int
	columns    []sparse  // nil if denseBase is used
	denseBase  []float64 // column after column
	denseTerms sparse    // scratch: offsets and coefficients
	scattered  []float64 // scratch, all zero between uses
}

func (a *matrix) addRow(r milp.Row, rowScale float64, colScale []float64) {
	l := line{offset: notDense}
	if len(r.Index)*denseShare < a.n {
		l.index, l.value = r.Index, make([]float64, len(r.Index))
		for k, j := range r.Index {
			l.value[k] = r.Value[k] * rowScale * colScale[j]
		}
		a.rows = append(a.rows, l)
		return
	}
	if last := len(a.freeSlots) - 1; last >= 0 {
		l.offset, a.freeSlots = a.freeSlots[last], a.freeSlots[:last]
	} else {
		l.offset = len(a.arena)
		a.arena = slices.Grow(a.arena, a.n)[:l.offset+a.n]
	}
	dense := a.arena[l.offset:][:a.n]
	clear(dense)
	for k, j := range r.Index {
		dense[j] = r.Value[k] * rowScale * colScale[j]
	}
	a.rows = append(a.rows, l)
}

func (a *matrix) deleteRows(rows []int) {
	for _, i := range rows {
		if offset := a.rows[i].offset; offset != notDense {
			a.freeSlots = append(a.freeSlots, offset)
		}
	}
	a.rows = without(a.rows, 0, rows)
	if rows[0] < a.base {
		a.indexColumns()
	}
}

// without removes the elements at start plus each of the ascending positions.
func without[T any](list []T, start int, positions []int) []T {
	return list[:start+len(numeric.Without(list[start:], positions))]
}

func (a *matrix) eachNonzero(visit func(i, j int, value float64)) {
	for i, l := range a.rows {
		for k, j := range l.index {
			visit(i, j, l.value[k])
		}
		if l.offset != notDense {
			for j, value := range a.arena[l.offset:][:a.n] {
				if value != 0 {
					visit(i, j, value)
				}
			}
		}
	}
}

// indexColumns makes all present rows the base.
func (a *matrix) indexColumns() {
	a.base, a.columns, a.denseBase = len(a.rows), nil, nil
	a.scattered = make([]float64, a.n)
	counts, total := make([]int, a.n), 0
	a.eachNonzero(func(_, j int, _ float64) { counts[j]++; total++ })
	if total*denseShare >= a.n*a.base {
		a.denseBase = make([]float64, a.n*a.base)
		a.eachNonzero(func(i, j int, value float64) { a.denseBase[j*a.base+i] = value })
		return
	}
	a.columns = make([]sparse, a.n)
	index, value := make([]int, total), make([]float64, total)
	for j, count := range counts {
		a.columns[j] = sparse{index[:0:count], value[:0:count]}
		index, value = index[count:], value[count:]
	}
	a.eachNonzero(func(i, j int, value float64) { a.columns[j].add(i, value) })
}

// addRowsTo adds sign times a combination of rows to dst, which has one entry per column.
func (a *matrix) addRowsTo(dst []float64, rows []int, weights []float64, sign float64) {
	a.denseTerms.reset()
	for t, i := range rows {
		switch l := &a.rows[i]; {
		case weights[t] == 0:
		case l.offset == notDense:
			l.addTo(dst, sign*weights[t])
		default:
			a.denseTerms.add(l.offset, sign*weights[t])
		}
	}
	simd.Combine(dst, a.arena, a.denseTerms.index, a.denseTerms.value)
}

// addColumnsTo adds a combination of distinct columns to dst, which has one entry per row.
func (a *matrix) addColumnsTo(dst []float64, v *sparse) {
	if a.columns != nil {
		for k, j := range v.index {
			a.columns[j].addTo(dst, v.value[k])
		}
	} else {
		offsets := a.denseTerms.index[:0]
		for _, j := range v.index {
			offsets = append(offsets, j*a.base)
		}
		a.denseTerms.index = offsets
		simd.Combine(dst[:a.base], a.denseBase, offsets, v.value)
	}
	if a.base == len(a.rows) {
		return
	}
	v.addTo(a.scattered, 1)
	for i := a.base; i < len(a.rows); i++ {
		dst[i] += a.rowTimes(&a.rows[i], v)
	}
	for _, j := range v.index {
		a.scattered[j] = 0
	}
}

// rowTimes is the product of a row with v, which must also stand in a.scattered.
func (a *matrix) rowTimes(l *line, v *sparse) float64 {
	switch {
	case l.offset == notDense:
		return l.dot(a.scattered)
	case len(v.index)*denseShare >= a.n:
		return simd.Dot(a.scattered, a.arena[l.offset:])
	}
	return v.dot(a.arena[l.offset:])
}

func (v *sparse) dot(dense []float64) float64 {
	sum, value := 0.0, v.value[:len(v.index)]
	for k, i := range v.index {
		sum += value[k] * dense[i]
	}
	return sum
}

// entry is one coefficient. It is slow on a long sparse row.
func (a *matrix) entry(i, j int) float64 {
	l := &a.rows[i]
	if l.offset != notDense {
		return a.arena[l.offset+j]
	}
	if k := slices.Index(l.index, j); k >= 0 {
		return l.value[k]
	}
	return 0
}
