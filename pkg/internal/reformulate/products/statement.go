package products

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/blocks"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Statement is a problem with its fixed variables replaced by their values, and its followers split into blocks.
type Statement struct {
	Form *solve.Form
	// Cost is the leader's, in the form's units.
	Cost Sum
	// Rows are the problem's, in the form's scale.
	Rows   []Row
	Blocks []Block
	// LeaderRows are those of no block.
	LeaderRows []int
	// IsDecision marks the leader's columns that are not duals.
	IsDecision []bool
}

// Block is some of a follower's columns, with all its rows that hold them. Once the leader has decided, it is a problem of its own.
// A row without such a column is a block too, if its dual is used.
type Block struct {
	Cols, Rows []int
	// Cost is the part of the follower's objective that holds Cols, times Scale. It is minimised.
	Cost  Sum
	Scale float64
	// Integer says that one of Cols is.
	Integer bool
}

// State prepares a form from [solve.NewProductForm].
func State(f *solve.Form) *Statement {
	p := f.Problem
	s := &Statement{Form: f, IsDecision: p.IsDual()}
	for j, isDual := range s.IsDecision {
		s.IsDecision[j] = !isDual && !f.IsFollower[j]
	}
	s.Cost = s.simplified(p.Leader.Terms, p.ObjectiveProducts[model.Leader], f.CostScale())
	s.Cost.Constant += f.CostOf(p.Leader.Constant)
	for i, r := range p.Rows {
		sum := s.simplified(r.Terms, p.RowProducts[r.Name], f.RowScale[i])
		lower, upper := numeric.Opened(r.Lower, r.Upper)
		s.Rows = append(s.Rows, Row{sum, f.RowScale[i] * lower, f.RowScale[i] * upper})
	}
	s.findBlocks()
	return s
}

func (s *Statement) simplified(terms []model.Term, products []model.Product, scale float64) Sum {
	f := s.Form
	sum := Sum{Terms: slices.Clone(terms)}
	for _, q := range products {
		if q.A == q.B && f.Integer[q.A] && f.Lower[q.A] >= 0 && f.Upper[q.A] <= 1 {
			sum.addTerm(int(q.A), q.Coef)
		} else {
			sum.Products = append(sum.Products, q)
		}
	}
	return sum.With(func(j int) (float64, bool) { return f.Lower[j], f.Lower[j] == f.Upper[j] }).times(scale)
}

func (s *Statement) findBlocks() {
	f, p := s.Form, s.Form.Problem
	priced := map[string]bool{}
	for _, d := range p.Duals {
		priced[d.Row] = true
	}
	parts, member := blocks.New(len(f.Lower)), make([]int, len(s.Rows))
	for i, r := range s.Rows {
		member[i] = -1
		for _, j := range r.Columns() {
			if p.Rows[i].Level == model.Leader || !f.IsFollower[j] {
				continue
			}
			if member[i] >= 0 {
				parts.Join(j, member[i])
			}
			member[i] = j
		}
	}
	blockOf := make([]int, len(f.Lower))
	var levels []model.Level
	for _, j := range f.FollowerCols {
		if f.Lower[j] == f.Upper[j] {
			continue
		}
		if parts.Find(j) == j {
			blockOf[j], s.Blocks, levels = len(s.Blocks), append(s.Blocks, Block{}), append(levels, p.Vars[j].Level)
		}
		blockOf[j] = blockOf[parts.Find(j)]
		b := &s.Blocks[blockOf[j]]
		b.Cols, b.Integer = append(b.Cols, j), b.Integer || f.Integer[j]
	}
	for i, r := range p.Rows {
		switch {
		case member[i] >= 0:
			b := &s.Blocks[blockOf[member[i]]]
			b.Rows = append(b.Rows, i)
		case priced[r.Name]:
			s.Blocks, levels = append(s.Blocks, Block{Rows: []int{i}}), append(levels, r.Level)
		default:
			s.LeaderRows = append(s.LeaderRows, i)
		}
	}
	s.shareCosts(blockOf, levels)
}

func (s *Statement) shareCosts(blockOf []int, levels []model.Level) {
	f, p := s.Form, s.Form.Problem
	for k, o := range p.Followers {
		whole := s.simplified(o.Terms, p.ObjectiveProducts[model.Level(k+1)], 1)
		for _, t := range whole.Terms {
			if f.IsFollower[t.Var] {
				s.Blocks[blockOf[t.Var]].Cost.addTerm(int(t.Var), t.Coef)
			}
		}
		for _, q := range whole.Products {
			if x, y, found := s.Orient(q); found {
				s.Blocks[blockOf[y]].Cost.addProduct(x, y, q.Coef)
			}
		}
	}
	for k := range s.Blocks {
		b := &s.Blocks[k]
		b.Scale = p.Objective(levels[k]).Sense.Sign()
		if coefs := b.Cost.coefficients(); len(coefs) > 0 {
			b.Scale *= numeric.CentringScale(coefs)
		}
		b.Cost = b.Cost.times(b.Scale)
	}
}

// Orient returns the factors of a product with a follower's last, and reports whether it has one.
func (s *Statement) Orient(q model.Product) (other, follower int, found bool) {
	if s.Form.IsFollower[q.B] {
		return int(q.A), int(q.B), true
	}
	return int(q.B), int(q.A), s.Form.IsFollower[q.A]
}

// Coefficients splits a follower's sum into the coefficient of each of its columns, which is linear in the decisions, and the rest.
func (s *Statement) Coefficients(sum Sum) (of map[int]Sum, rest Sum) {
	of, rest.Constant = make(map[int]Sum, len(sum.Terms)), sum.Constant
	for _, t := range sum.Terms {
		if s.Form.IsFollower[t.Var] {
			of[int(t.Var)] = Sum{Constant: t.Coef}
		} else {
			rest.Terms = append(rest.Terms, t)
		}
	}
	for _, q := range sum.Products {
		if x, y, found := s.Orient(q); found {
			coef := of[y]
			coef.addTerm(x, q.Coef)
			of[y] = coef
		} else {
			rest.Products = append(rest.Products, q)
		}
	}
	return of, rest
}

// RowDecisions lists the decisions that a block's rows hold.
func (s *Statement) RowDecisions(b *Block) (cols []int) {
	for _, i := range b.Rows {
		cols = append(cols, s.Rows[i].Columns()...)
	}
	cols = slices.DeleteFunc(cols, func(j int) bool { return !s.IsDecision[j] })
	slices.Sort(cols)
	return slices.Compact(cols)
}

// ContinuousObstacle returns a continuous decision that stands in the rows of an integer block, and an integer column of that
// block. The leader's best may then not be attained.
func (s *Statement) ContinuousObstacle() (decision, integer int, found bool) {
	f := s.Form
	for k := range s.Blocks {
		b := &s.Blocks[k]
		if !b.Integer {
			continue
		}
		for _, j := range s.RowDecisions(b) {
			if !f.Integer[j] {
				return j, b.Cols[slices.IndexFunc(b.Cols, func(y int) bool { return f.Integer[y] })], true
			}
		}
	}
	return 0, 0, false
}
