// Rule: a convex quadratic is written as a sum of squares, which tangents bound from below without any bounds on the variables.
//
// Proof: d v^2 + 2 d v r = d (v + r)^2 - d r^2 for any linear r without v. Each step removes one variable, and is an
// identity. If every d is positive and nothing is left, the quadratic is convex. Otherwise it stays as it was.

package products

import (
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/blocks"
	"stackelberg.example/bilevel/pkg/model"
)

// mostSquares limits the variables of one quadratic, since the steps take cubic time.
const mostSquares = 400

// completeSquares applies the rule to each independent part of sign times a sum.
func (p *Program) completeSquares(sum Sum, sign float64) Sum {
	if !slices.ContainsFunc(sum.Products, func(q model.Product) bool { return q.A == q.B && sign*q.Coef > 0 }) {
		return sum
	}
	sum = sum.times(sign)
	parts, members := blocks.New(len(p.Problem.Cost)), map[int][]model.Product{}
	for _, q := range sum.Products {
		parts.Join(int(q.A), int(q.B))
	}
	for _, q := range sum.Products {
		members[parts.Find(int(q.A))] = append(members[parts.Find(int(q.A))], q)
	}
	linear := map[int]float64{}
	for _, t := range sum.Terms {
		linear[int(t.Var)] = t.Coef
	}
	sum.Products = nil
	for _, root := range slices.Sorted(maps.Keys(members)) {
		squares, convex := factorize(members[root], linear)
		if !convex {
			sum.Products = append(sum.Products, members[root]...)
			continue
		}
		for _, s := range squares {
			p.addSquare(&sum, s)
		}
	}
	return sum.combined().times(sign)
}

// square is weight times the square of a linear sum.
type square struct {
	weight float64
	of     Sum
}

// addSquare adds the part of degree two of a square to a sum, as the whole square less its lower terms.
func (p *Program) addSquare(sum *Sum, s square) {
	col := int(s.of.Terms[0].Var)
	if len(s.of.Terms) > 1 || s.of.Constant != 0 {
		described := p.Describe(col)
		least, greatest := s.of.RangeOver(p.Problem.Lower, p.Problem.Upper)
		col = p.addColumn(least, greatest)
		p.origin[col] = described
		p.addRow(Row{Sum: s.of.times(1).plusTerm(col, -1)}, InRow)
	}
	sum.addProduct(col, col, s.weight)
	shift := s.of.Constant
	sum.add(Sum{Terms: s.of.Terms, Constant: shift / 2}, -2*s.weight*shift)
}

// factorize finds the squares of a quadratic, with constants that take up as much of the linear terms as they can.
func factorize(products []model.Product, linear map[int]float64) (squares []square, convex bool) {
	cols := Sum{Products: products}.Columns()
	slices.Sort(cols)
	if cols = slices.Compact(cols); len(cols) > mostSquares {
		return nil, false
	}
	// The last row and column of the symmetric matrix stand for the number 1.
	n := len(cols)
	matrix, size := make([][]float64, n+1), make([]float64, n)
	for k := range matrix {
		matrix[k] = make([]float64, n+1)
	}
	for _, q := range products {
		a, _ := slices.BinarySearch(cols, int(q.A))
		b, _ := slices.BinarySearch(cols, int(q.B))
		matrix[a][b] += q.Coef / 2
		matrix[b][a] += q.Coef / 2
	}
	for k, j := range cols {
		matrix[k][n], matrix[n][k], size[k] = linear[j]/2, linear[j]/2, math.Abs(matrix[k][k])
	}
	for k := range n {
		pivot, s := matrix[k][k], square{weight: matrix[k][k]}
		for m := k; m < n; m++ {
			if math.Abs(matrix[k][m]) > noise*math.Sqrt(size[k]*size[m]) {
				s.of.addTerm(cols[m], matrix[k][m]/pivot)
			}
		}
		if len(s.of.Terms) == 0 {
			continue
		}
		if pivot <= noise*size[k] {
			return nil, false
		}
		s.of.Constant = matrix[k][n] / pivot
		for a := k + 1; a < n; a++ {
			for b := k + 1; b <= n; b++ {
				matrix[a][b] -= matrix[k][a] * matrix[k][b] / pivot
			}
		}
		squares = append(squares, s)
	}
	return squares, true
}
