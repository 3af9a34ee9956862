package nameindex

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var x Index
	var order []string
	want := map[string]int{}
	draw := func() string { return strings.Repeat(strconv.Itoa(rng.IntN(3000)), rng.IntN(4)) }
	number := func(name string, add bool) int {
		if _, known := want[name]; !known && !add {
			return -1
		} else if !known {
			want[name], order = len(order), append(order, name)
		}
		return want[name]
	}
	for range 2000 {
		name, known := draw(), len(order)
		if got, found := x.Find([]byte(name)); found != (number(name, false) >= 0) || found && got != want[name] {
			t.Fatalf("Find(%q) = %d, %v", name, got, found)
		}
		if got, fresh := x.Add([]byte(name)); got != number(name, true) || fresh != (got == known) {
			t.Fatalf("Add(%q) = %d, %v", name, got, fresh)
		}
		var b Batch
		var numbers []int
		add, lookUp := rng.IntN(2) == 0, x.FindAll
		if add {
			lookUp = x.AddAll
		}
		for range rng.IntN(10) {
			name := draw()
			b.Push([]byte(name))
			numbers = append(numbers, number(name, add))
		}
		if got := lookUp(nil, &b); !slices.Equal(got, numbers) {
			t.Fatalf("a batch gives %v, want %v", got, numbers)
		}
	}
	for k, name := range order {
		if got, found := x.Find([]byte(name)); !found || got != k {
			t.Fatalf("Find(%q) = %d, %v", name, got, found)
		}
	}
	if !slices.Equal(slices.Collect(x.All()), order) {
		t.Error("the names are not in order")
	}
}

func TestNamesWithOneHashStayApart(t *testing.T) {
	var x Index
	for range 2 {
		for k, name := range []string{"a", "b", "", "ab"} {
			if got, _ := x.add([]byte(name), leastSlots-1); got != k {
				t.Errorf("%q has the number %d", name, got)
			}
		}
	}
}

func TestOfFindsTheFirstRepeat(t *testing.T) {
	for _, c := range []struct{ count, period, want int }{{0, 1, -1}, {2, 1, 1}, {200, 200, -1}, {200, 199, 199}, {200, batchSize, batchSize}} {
		if _, got := Of(c.count, func(k int) string { return strconv.Itoa(k % c.period) }); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
