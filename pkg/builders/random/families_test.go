package random_test

import (
	"fmt"
	"testing"

	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

func ExampleXuWang() {
	p, _ := random.XuWang(10, 1)
	s := p.Structure()
	fmt.Println(s.Class(), "-", s.LeaderRows, "and", s.FollowerRows, "rows")
	// Output: integer linking variables, mixed follower variables - 4 and 4 rows
}

func TestSeedsOfTheDenseFamiliesArePinned(t *testing.T) {
	for want, draw := range map[string]func() (*model.Problem, error){
		"0624c41ed99c489d": func() (*model.Problem, error) { return random.XuWang(10, 1) },
		"b1e9fbd585880ec9": func() (*model.Problem, error) { return random.Yue(10, 1) },
		"fd37265b89bcf44a": func() (*model.Problem, error) { return random.Rahmani(5, 10, 1) },
	} {
		p, err := draw()
		if err != nil {
			t.Fatal(err)
		}
		if got := experiment.Hash(p); got != want {
			t.Errorf("%s has the hash %s, want %s", p.Name, got, want)
		}
	}
}

func coefficientRange(lists ...[]model.Term) string {
	least, greatest := model.Inf, -model.Inf
	for _, terms := range lists {
		for _, term := range terms {
			least, greatest = min(least, term.Coef), max(greatest, term.Coef)
		}
	}
	return fmt.Sprint(least, "..", greatest)
}

func TestXuWangHasThePublishedShape(t *testing.T) {
	p, err := random.XuWang(460, 1)
	if err != nil {
		t.Fatal(err)
	}
	s := p.Structure()
	got := fmt.Sprint(s.Leader.Integer, s.Follower.Total(), len(s.CouplingRows), s.FollowerRows, " ",
		coefficientRange(p.Rows[0].Terms), " ", coefficientRange(p.Leader.Terms, p.Followers[0].Terms))
	if want := "460 460 184 184 1..10 -50..50"; got != want || s.Follower.Integer < 190 || s.Follower.Integer > 270 {
		t.Errorf("got %s with %d integer follower variables, want %s with about half", got, s.Follower.Integer, want)
	}
}

func TestRahmaniHasThePapersRanges(t *testing.T) {
	p, err := random.Rahmani(300, 300, 1)
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(coefficientRange(p.Leader.Terms), " ", coefficientRange(p.Followers[0].Terms), " ", coefficientRange(p.Rows[0].Terms))
	if want := "-30..30 -12..12 -18..18"; got != want {
		t.Errorf("the ranges are %s, want %s", got, want)
	}
	for _, row := range p.Rows {
		sum := 0.0
		for _, term := range row.Terms {
			sum += term.Coef
		}
		if row.Upper > max(0.5*sum, 0.75*sum) || row.Upper <= min(0.5*sum, 0.75*sum)-1 {
			t.Errorf("row %s sums to %v and has the limit %v", row.Name, sum, row.Upper)
		}
	}
}

func TestDenseFamiliesRefuseBadSizes(t *testing.T) {
	for _, n := range []int{-1, 0, 1 << 30} {
		_, xuWang := random.XuWang(n, 1)
		_, yue := random.Yue(n, 1)
		_, rahmani := random.Rahmani(5, n, 1)
		if xuWang == nil || yue == nil || rahmani == nil {
			t.Errorf("size %d gave the errors %v, %v and %v", n, xuWang, yue, rahmani)
		}
	}
}
