// Rule: strong duality cancels price times quantity (Labbé, Marcotte and Savard 1998) and dual times quantity (Ruiz and Conejo 2009).
//
// Proof: at a point that meets a block's optimality conditions, each column j and each row i gives an identity,
//
//	y[j] (c[j](x) - sum over i of a[i,j] u[i]) = worth of j's bounds,
//	u[i] (sum over j of a[i,j] y[j] + g[i](x)) = worth of i's limits,
//
// whose right side is linear. Any multiples alpha[j] and beta[i] of them may be taken from a sum of the leader. The product
// u[i] y[j] stands in just two, so its coefficient fixes beta[i] - alpha[j]. The block is connected, so that leaves one
// number free, which the products with decisions fix. The result is used only if every product then cancels.
// With all multiples 1, the identity is strong duality itself, which is added as a row.

package products

import (
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/model"
)

// identity is the sum, zero at optimal replies, for multiples by position among a system's columns and rows.
func (sys *system) identity(alpha, beta []float64) (sum Sum, quadratic bool) {
	for k, j := range sys.Cols {
		if alpha[k] != 0 {
			sum.addTimes(j, sys.cost[k], alpha[k])
			sum.add(sys.worth[k], -alpha[k])
		}
	}
	for n, r := range sys.rows {
		for j, coef := range r.coefficients {
			difference := beta[n] - alpha[sys.position[j]]
			if math.Abs(difference) <= noise*math.Abs(beta[n]) {
				continue
			}
			if len(coef.Terms) > 0 {
				return Sum{}, false
			}
			sum.addProduct(r.col, j, difference*r.factor*coef.Constant)
		}
		if beta[n] != 0 && len(r.rest.Products) > 0 {
			return Sum{}, false
		}
		sum.addTimes(r.col, r.rest, beta[n]*r.factor)
		sum.add(r.worth, -beta[n])
	}
	return sum.combined(), true
}

func (p *Program) addStrongDuality(sys *system) {
	if gap, quadratic := sys.identity(slices.Repeat([]float64{1}, len(sys.Cols)), slices.Repeat([]float64{1}, len(sys.rows))); quadratic {
		// The other direction is weak duality, which the rows imply once the products are exact, and which tightens the envelopes until then.
		p.addRow(Row{Sum: gap}, Implied)
	}
}

// factors is a product's key.
func factors(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

// cancel removes from a sum the products of each block where that is possible.
func (p *Program) cancel(sum Sum) Sum {
	if len(sum.Products) == 0 {
		return sum
	}
	wanted := make(map[[2]int]float64, len(sum.Products))
	for _, q := range sum.Products {
		wanted[factors(int(q.A), int(q.B))] = q.Coef
	}
	rest := Sum{Terms: slices.Clone(sum.Terms), Constant: sum.Constant}
	for _, sys := range p.systems {
		identity, quadratic := sys.identity(sys.multiples(wanted))
		if !quadratic || len(identity.Products) == 0 || slices.ContainsFunc(identity.Products, func(q model.Product) bool {
			return math.Abs(q.Coef-wanted[factors(int(q.A), int(q.B))]) > noise*math.Abs(q.Coef)
		}) {
			continue
		}
		for _, q := range identity.Products {
			delete(wanted, factors(int(q.A), int(q.B)))
		}
		p.Cancelled, identity.Products = p.Cancelled+len(identity.Products), nil
		rest.add(identity, -1)
	}
	for _, q := range sum.Products {
		if _, left := wanted[factors(int(q.A), int(q.B))]; left {
			rest.Products = append(rest.Products, q)
		}
	}
	return rest.combined()
}

// multiples returns the only ones that can give the wanted coefficients. It starts from a product with a decision, and follows the block's entries.
func (sys *system) multiples(wanted map[[2]int]float64) (alpha, beta []float64) {
	n := len(sys.Cols)
	multiple := make([]float64, n+len(sys.rows)) // of the columns, then of the rows
	start := 0
	for k, j := range sys.Cols {
		if prices := sys.cost[k].Terms; len(prices) > 0 {
			start, multiple[k] = k, wanted[factors(j, int(prices[0].Var))]/prices[0].Coef
			break
		}
	}
	for i, r := range sys.rows {
		if start == 0 && (n == 0 || len(sys.cost[0].Terms) == 0) && len(r.rest.Terms) > 0 {
			start, multiple[n+i] = n+i, wanted[factors(r.col, int(r.rest.Terms[0].Var))]/(r.factor*r.rest.Terms[0].Coef)
		}
	}
	type edge struct {
		to   int
		rise float64
	}
	edges := make([][]edge, len(multiple))
	for i, r := range sys.rows {
		for _, j := range slices.Sorted(maps.Keys(r.coefficients)) {
			rise, k := 0.0, sys.position[j]
			if coef := r.coefficients[j]; len(coef.Terms) == 0 {
				rise = wanted[factors(r.col, j)] / (r.factor * coef.Constant)
			}
			edges[k], edges[n+i] = append(edges[k], edge{n + i, rise}), append(edges[n+i], edge{k, -rise})
		}
	}
	reached := make([]bool, len(multiple))
	reached[start] = true
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, e := range edges[queue[0]] {
			if reached[e.to] {
				continue
			}
			reached[e.to], multiple[e.to] = true, multiple[queue[0]]+e.rise
			if math.Abs(multiple[e.to]) <= noise*math.Abs(e.rise) {
				multiple[e.to] = 0
			}
			queue = append(queue, e.to)
		}
	}
	return multiple[:n], multiple[n:]
}
