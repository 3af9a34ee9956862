package random_test

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

func TestMooreBardIsPinned(t *testing.T) {
	p, err := random.MooreBard(8, 1)
	if err != nil {
		t.Fatal(err)
	}
	s := p.Structure()
	if s.Leader != (model.Counts{Integer: 8, Continuous: 12}) || s.Follower != (model.Counts{Integer: 9, Continuous: 6}) || len(p.Rows) != 14 {
		t.Errorf("class 8 has %+v, %+v and %d rows, unlike Table II", s.Leader, s.Follower, len(p.Rows))
	}
	if got := experiment.Hash(p); got != "449f3e88f0509e60" {
		t.Errorf("the instance has changed: its hash is %s", got)
	}
	for _, class := range []int{0, random.MooreBardClasses + 1} {
		if _, err := random.MooreBard(class, 1); err == nil {
			t.Errorf("class %d was accepted", class)
		}
	}
}

// Drawing rows again must not move the distribution far from that of the paper's section 4.
func TestMooreBardMatchesThePapersDistribution(t *testing.T) {
	var entries, nonzeros, negatives, rows, atMost float64
	for seed := range uint64(100) {
		p, err := random.MooreBard(1+int(seed%random.MooreBardClasses), seed)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range p.Rows {
			rows, entries, nonzeros = rows+1, entries+float64(len(p.Vars)), nonzeros+float64(len(row.Terms))
			if math.IsInf(row.Lower, -1) {
				atMost++
			}
			for _, term := range row.Terms {
				if term.Coef < 0 {
					negatives++
				}
			}
		}
	}
	for what, share := range map[string][2]float64{
		"density": {nonzeros / entries, 0.4}, "negative": {negatives / nonzeros, 0.25}, "at most": {atMost / rows, 0.7},
	} {
		if math.Abs(share[0]-share[1]) > 0.03 {
			t.Errorf("%s: %.3f, but the paper has %v", what, share[0], share[1])
		}
	}
}
