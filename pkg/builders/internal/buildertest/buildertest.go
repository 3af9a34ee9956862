package buildertest

import (
	"iter"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
)

// Seeds is the number of random instances that a test compares with brute force.
func Seeds(full uint64) uint64 {
	if testing.Short() {
		return 3
	}
	return full
}

// Subsets yields every subset of 0, ..., n-1, each in ascending order.
func Subsets(n int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for mask := range 1 << n {
			var subset []int
			for i := range n {
				if mask>>i&1 == 1 {
					subset = append(subset, i)
				}
			}
			if !yield(subset) {
				return
			}
		}
	}
}

// Sum adds value(i) over a subset.
func Sum(subset []int, value func(i int) float64) float64 {
	sum := 0.0
	for _, i := range subset {
		sum += value(i)
	}
	return sum
}

// Solve solves with the default options.
func Solve(t *testing.T, p *bilevel.Problem) *bilevel.Result {
	t.Helper()
	result, err := bilevel.Solve(t.Context(), p, bilevel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Equal fails the test unless two figures agree up to rounding.
func Equal(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// Refused fails the test unless err holds the text.
func Refused(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}
