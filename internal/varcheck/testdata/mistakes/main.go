package main

import (
	"maps"
	"slices"

	"stackelberg.example/bilevel/internal/varcheck/testdata/library"
	bl "stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

var (
	b    = bl.New("mistakes")
	x, y = b.Leader.Binary("x"), b.Follower.Binary("y")
	xs   = b.Leader.Vector("xs", 3, bl.Binaries())
)

func main() {}

func spellings(n int, c float64, p *bl.Var) {
	b.Leader.Maximize(x + y)            // want `^x \+ y computes with the position of a variable, not its value; write x\.Plus\(y\)$`
	bl.Sum(3 * x)                       // want `write x\.Times\(3\)$`
	bl.Sum(-x)                          // want `write x\.Times\(-1\)$`
	bl.Sum(x - 2*(y+xs[1]))             // want `write x\.Minus\(y\.Plus\(xs\[1\]\)\.Times\(2\)\)$`
	bl.Sum(1 - x)                       // want `write x\.Times\(-1\)\.Plus\(model\.Const\(1\)\)$`
	bl.Sum(x / 2)                       // want `write x\.Times\(1\.0/2\)$`
	bl.Sum(bl.Var(n) * x)               // want `write x\.Times\(float64\(n\)\)$`
	bl.Sum(x * bl.Var(c))               // want `write x\.Times\(c\)$`
	bl.Sum(x + bl.Var(n))               // want `write x\.Plus\(model\.Const\(n\)\)$`
	bl.Sum(bl.Var(n) + 2*bl.Var(n+1))   // want `write bl\.Var\(n\)\.Plus\(bl\.Var\(n \+ 1\)\.Times\(2\)\)$`
	bl.Sum(*p + x)                      // want `write \(\*p\)\.Plus\(x\)$`
	bl.Sum(x * y)                       // want `a product of variables is not linear`
	bl.Sum(1 / y)                       // want `a division by a variable is not linear`
	bl.Sum(x%2, x<<1, x|y, ^x)          // want `has no %` `has no <<` `has no \|` `has no \^`
	(x + y).Times(2)                    // want `write x\.Plus\(y\)$`
	x.Plus(10 * y)                      // want `write y\.Times\(10\)$`
	bl.Sum(bl.Var(int(x) + int(y)))     // want `write x\.Plus\(y\)$`
	bl.Sum(model.Var(2.5 * float64(x))) // want `write x\.Times\(2\.5\)$`
	bl.Sum(x).AtMost(float64(10 * y))   // want `takes it for a number; .* e\.Minus\(y\.Times\(10\)\)`
	bl.Sum(x).AtMost(c*float64(y) + 1)  // want `e\.Minus\(y\.Times\(c\)\.Plus\(model\.Const\(1\)\)\)`
	bl.Sum(bl.Const(y))                 // want `takes it for a number`
	bl.Dot(xs, xs)                      // want `^xs holds variables`
	bl.Dot([]int{int(y)}, xs[:1])       // want `^int\(y\) is the position`
	_ = model.Term{Var: x + y, Coef: 1} // want `^x \+ y`
	_ = []*model.Term{{x + 1, 1}}       // want `^x \+ 1`
	bl.Sum(x + y)                       //bilevel:positional // want `^x \+ y`
}

func assignments() {
	var total bl.Var
	for _, v := range xs {
		total += 2 * v // want `declare total as model\.Expr and write total = total\.Plus\(v\.Times\(2\)\)$`
	}
	for i := 0; i < 3; i++ {
		total = total + xs[i] // want `write total\.Plus\(xs\[i\]\)$`
		total--               // want `^total-- .* total\.Minus\(model\.Const\(1\)\)$`
	}
	for total < 9 {
		total += x // want `^total \+= x`
	}
	b.Leader.Minimize(total)

	const first, second bl.Var = 0, 1
	bl.Sum(first + second) // want `write first\.Plus\(second\)$`

	i := int(x)
	k := i * 3 // want `write i\.Times\(3\)$`
	bl.Sum(bl.Var(k))

	type own bl.Var
	mine := own(x)
	bl.Sum(bl.Var(-mine)) // want `^-mine`
}

func containers() {
	bl.Total(append([]bl.Var{x + 1}, y+1)) // want `^x \+ 1` `^y \+ 1`

	grid := [][]bl.Var{make([]bl.Var, 2)}
	row := grid[0]
	row[0] = x + 2                 // want `^x \+ 2`
	copy(row[1:], []bl.Var{x + 3}) // want `^x \+ 3`
	bl.Total(grid[0])

	v := x
	p := &v
	*p *= 4 // want `^\*p \*= 4`
	bl.Sum(v)

	coefs := map[bl.Var]float64{x + 5: 1} // want `^x \+ 5`
	coefs[x+6]++                          // want `^x \+ 6`
	for v, c := range coefs {
		v.Times(2 * c)
	}

	queue := make(chan bl.Var, 1)
	queue <- x + 7 // want `^x \+ 7`
	bl.Sum(<-queue)

	var boxed any = x + 8 // want `^x \+ 8`
	switch v := boxed.(type) {
	case bl.Var:
		bl.Sum(v)
	}

	byName := map[string]bl.Var{"a": x + 9} // want `^x \+ 9`
	if v, ok := byName["a"]; ok {
		bl.Sum(v)
	}
	bl.Total(slices.Clone([]bl.Var{x + 10}))                      // want `^x \+ 10`
	bl.Total(slices.Sorted(maps.Keys(map[bl.Var]int{x + 11: 0}))) // want `^x \+ 11`
	for v := range slices.Values([]bl.Var{x + 12}) {              // want `^x \+ 12`
		bl.Sum(v)
	}
}

type plant struct{ open, load bl.Var }

func (p plant) goal() bl.Var { return p.open - p.load } // want `write p\.open\.Minus\(p\.load\)$`

type box[T any] struct{ held T }

func fields() {
	p := plant{load: x + 1} // want `^x \+ 1`
	p.load += y             // want `^p\.load \+= y`
	bl.Sum(p.load)

	var hasGoal interface{ goal() bl.Var } = p
	bl.Sum(hasGoal.goal())

	struct{ bl.Var }{x + 2}.Times(1) // want `^x \+ 2`
	bl.Sum(box[bl.Var]{x + 3}.held)  // want `^x \+ 3`
}

func add(a, b bl.Var) bl.Var { return a + b } // want `write a\.Plus\(b\)$`

func twice(i int) (_ error, n int) {
	n = 2 * i // want `write i\.Times\(2\)$`
	return
}

func negated[T ~int](a T) T { return -a } // want `write a\.Times\(-1\)$`

func maximize(parts ...bl.Var) { b.Leader.Maximize(bl.Total(parts)) }

func apply(f func(bl.Var) bl.Var) { bl.Sum(f(x)) }

func functions() {
	bl.Sum(add(x, y), negated(x))
	_, n := twice(int(x))
	maximize(bl.Var(n), x+1)                                        // want `^x \+ 1`
	apply(func(v bl.Var) bl.Var { return v + 2 })                   // want `^v \+ 2`
	bl.SumOver(3, func(i int) bl.Linear { return 3 * xs[i] })       // want `write xs\[i\]\.Times\(3\)$`
	bl.Sum(bl.Must(x+4, nil))                                       // want `^x \+ 4`
	library.Use(x + 5)                                              // want `^x \+ 5`
	bl.Sum(library.Sum(x, y))                                       // want `^library\.Sum\(x, y\) treats`
	for v := range func(yield func(bl.Var) bool) { yield(x + 6) } { // want `^x \+ 6`
		bl.Sum(v)
	}
}
