package random_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

func TestSaharidisIsPinned(t *testing.T) {
	p, err := random.Saharidis(4, 1)
	if err != nil {
		t.Fatal(err)
	}
	if s := p.Structure(); s.Leader != (model.Counts{Binary: 4}) || s.Follower != (model.Counts{Continuous: 3}) || len(p.Rows) != 5 {
		t.Errorf("it has %+v, %+v and %d rows", s.Leader, s.Follower, len(p.Rows))
	}
	if got := experiment.Hash(p); got != "1124b3398589e7b3" {
		t.Errorf("the instance has changed: its hash is %s", got)
	}
	for _, binaries := range []int{0, 1 << 30} {
		if _, err := random.Saharidis(binaries, 1); err == nil {
			t.Errorf("%d binary variables were accepted", binaries)
		}
	}
}
