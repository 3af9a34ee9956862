// Rule: the convex part of a quadratic is written as a sum of squares, which tangents bound from below without any bounds on the variables.
//
// Proof: d v^2 + 2 d v r = d (v + r)^2 - d r^2 for any linear r without v. Each step removes one variable, and is an
// identity. Steps are taken while some d is positive. If nothing is left, the quadratic is convex. If as many products are left
// as there were, it stays as it was.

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
		squares, rest := factorize(members[root], linear)
		if len(rest) >= len(members[root]) {
			squares, rest = nil, members[root]
		}
		sum.Products = append(sum.Products, rest...)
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

// factorize finds the squares of a quadratic, with constants that take up as much of the linear terms as they can, and the products that are left.
func factorize(products []model.Product, linear map[int]float64) (squares []square, rest []model.Product) {
	cols := Sum{Products: products}.Columns()
	slices.Sort(cols)
	cols = slices.Compact(cols)
	if len(cols) > mostSquares {
		return nil, products
	}
	// The last row and column of the symmetric matrix stand for the number 1.
	n := len(cols)
	matrix := make([][]float64, n+1)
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
		matrix[k][n], matrix[n][k] = linear[j]/2, linear[j]/2
	}
	for k := largestDiagonal(matrix[:n]); matrix[k][k] > 0; k = largestDiagonal(matrix[:n]) {
		pivot := slices.Clone(matrix[k])
		s := square{weight: pivot[k], of: Sum{Constant: pivot[n] / pivot[k]}}
		for a, j := range cols {
			if pivot[a] == 0 {
				continue
			}
			s.of.addTerm(j, pivot[a]/pivot[k])
			for b := range pivot {
				part := pivot[a] * pivot[b] / pivot[k]
				matrix[a][b] -= part
				if math.Abs(matrix[a][b]) <= noise*math.Abs(part) {
					matrix[a][b] = 0
				}
			}
		}
		squares = append(squares, s)
	}
	for a, first := range cols {
		for b, second := range cols {
			rest = append(rest, model.Product{A: model.Var(first), B: model.Var(second), Coef: matrix[a][b]})
		}
	}
	return squares, model.CombineProducts(rest)
}

func largestDiagonal(matrix [][]float64) (at int) {
	for k, row := range matrix {
		if row[k] > matrix[at][at] {
			at = k
		}
	}
	return at
}
