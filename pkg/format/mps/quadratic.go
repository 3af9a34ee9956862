package mps

import (
	"bytes"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// quadratic is one section with a symmetric matrix Q. QUADOBJ lists one triangle and QMATRIX all of it,
// and both add x'Qx / 2 to the objective. QCMATRIX lists all of it, and adds x'Qx to a row.
type quadratic struct {
	section, row string
	entries      []model.Product
	lines        []int
	position     map[[2]model.Var]int
}

func (r *reader) startQuadratic(section string, rest []byte) error {
	row := string(bytes.TrimSpace(rest))
	if section != "QCMATRIX" {
		row = ""
	} else if i, found := r.rowIndex.Find([]byte(row)); !found || r.rows[i].kind == 'N' {
		return r.lines.Errorf("QCMATRIX must name a row of type L, G or E, and %q is none", row)
	}
	if r.seen["Q "+row] {
		return r.lines.Errorf("%s gives a second matrix for the same row or objective", section)
	}
	r.seen["Q "+row] = true
	r.quadratics = append(r.quadratics, quadratic{section: section, row: row, position: map[[2]model.Var]int{}})
	return nil
}

func (r *reader) quadraticLine(fields [][]byte) error {
	if len(fields) != 3 {
		return r.lines.Errorf("a line of %s has two columns and a number", r.section)
	}
	var pair [2]model.Var
	for k := range pair {
		var found bool
		pair[k], found = r.columns.Find(fields[k])
		if !found {
			return r.lines.Errorf("there is no column %q%s", fields[k], r.columns.Suggest(fields[k]))
		}
	}
	value, err := textfile.Number(fields[2])
	if err != nil {
		return r.lines.Errorf("%w", err)
	}
	q := &r.quadratics[len(r.quadratics)-1]
	if q.section == "QUADOBJ" {
		slices.Sort(pair[:])
	}
	if k, repeated := q.position[pair]; repeated {
		return r.lines.Errorf("the entry of %q and %q is given twice, first on line %d; QUADOBJ lists one triangle, and QMATRIX both", fields[0], fields[1], q.lines[k])
	}
	q.position[pair] = len(q.entries)
	q.entries, q.lines = append(q.entries, model.Product{A: pair[0], B: pair[1], Coef: value}), append(q.lines, r.lines.Number)
	return nil
}

func (r *reader) addProducts(p *model.Problem) error {
	for _, q := range r.quadratics {
		var products []model.Product
		for k, e := range q.entries {
			mirror, listed := q.position[[2]model.Var{e.B, e.A}]
			if q.section != "QUADOBJ" && e.Coef != 0 && (!listed || q.entries[mirror].Coef != e.Coef) {
				return blame.Errorf(q.lines[k], "%s must be symmetric, but has no equal entry for %q and %q", q.section, p.Vars[e.B].Name, p.Vars[e.A].Name)
			}
			if q.section == "QMATRIX" || q.section == "QUADOBJ" && e.A == e.B {
				e.Coef /= 2
			}
			products = append(products, e)
		}
		products, err := columns.CombineProducts(products, r.lines.Number)
		if err != nil {
			return err
		}
		if q.section == "QCMATRIX" {
			p.SetRowProducts(q.row, products)
		} else {
			p.SetObjectiveProducts(model.Leader, products)
		}
	}
	return nil
}

func (w *writer) quadratics(p *model.Problem) {
	entry := func(a, b model.Var, value float64) {
		w.fields("", p.Vars[a].Name, p.Vars[b].Name, textfile.FormatNumber(value))
	}
	for k, q := range model.CombineProducts(p.ObjectiveProducts[model.Leader]) {
		if k == 0 {
			w.header("QUADOBJ")
		}
		if q.A == q.B {
			q.Coef *= 2
		}
		entry(q.A, q.B, q.Coef)
	}
	for _, r := range p.Rows {
		for k, q := range model.CombineProducts(p.RowProducts[r.Name]) {
			if k == 0 {
				w.header("QCMATRIX   " + r.Name)
			}
			if q.A != q.B {
				q.Coef /= 2
				entry(q.B, q.A, q.Coef)
			}
			entry(q.A, q.B, q.Coef)
		}
	}
}
