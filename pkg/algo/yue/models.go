package yue

import (
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// The master keeps at most this many models, with at most this many nonzeros in all but the newest.
const mostModels, mostNonzeros = 64, 2 << 20

// models keeps the MILPs of recent nodes loaded. Most nodes differ from one of them only in bounds, and
// loading a dense matrix costs far more than a warm solve.
type models struct {
	engine milp.Engine
	// loaded has the most recently used last.
	loaded []*loadedModel
}

type loadedModel struct {
	milp.Model
	problem  *milp.Problem
	nonzeros int
}

// holding returns a model of a problem whose cost is that of all the others.
func (c *models) holding(p *milp.Problem) (milp.Model, error) {
	m, err := c.find(p)
	if err != nil {
		return nil, err
	}
	old := m.problem
	for j := range p.Cost {
		if p.Lower[j] != old.Lower[j] || p.Upper[j] != old.Upper[j] {
			old.Lower[j], old.Upper[j] = p.Lower[j], p.Upper[j]
			m.SetBounds(j, p.Lower[j], p.Upper[j])
		}
	}
	for i, row := range p.Rows {
		if row.Lower != old.Rows[i].Lower || row.Upper != old.Rows[i].Upper {
			old.Rows[i] = row
			m.SetRowBounds(i, row.Lower, row.Upper)
		}
	}
	return m, nil
}

func (c *models) find(p *milp.Problem) (*loadedModel, error) {
	for k, m := range slices.Backward(c.loaded) {
		if len(m.problem.Cost) == len(p.Cost) && slices.EqualFunc(m.problem.Rows, p.Rows, sameTerms) {
			c.loaded = append(slices.Delete(c.loaded, k, k+1), m)
			return m, nil
		}
	}
	model, err := c.engine.Load(p)
	if err != nil {
		return nil, err
	}
	m, others := &loadedModel{Model: model, problem: p.Clone()}, 0
	for _, row := range p.Rows {
		m.nonzeros += len(row.Index)
	}
	for _, other := range c.loaded {
		others += other.nonzeros
	}
	for len(c.loaded) >= mostModels || others > mostNonzeros {
		c.loaded[0].Close()
		others -= c.loaded[0].nonzeros
		c.loaded = slices.Delete(c.loaded, 0, 1)
	}
	c.loaded = append(c.loaded, m)
	return m, nil
}

func (c *models) close() {
	for _, m := range c.loaded {
		m.Close()
	}
}

// sameTerms is quick for rows that share their terms.
func sameTerms(a, b milp.Row) bool {
	return sharesTerms(a, b) || slices.Equal(a.Index, b.Index) && slices.Equal(a.Value, b.Value)
}

func sharesTerms(a, b milp.Row) bool {
	return len(a.Value) == len(b.Value) && len(a.Value) > 0 && &a.Value[0] == &b.Value[0] && &a.Index[0] == &b.Index[0]
}
