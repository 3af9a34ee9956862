package branchcut_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// noGood is a cut for binary linking variables: either one of them changes, or the follower pays no more than its optimum.
type noGood struct{}

func (noGood) Name() string { return "no-good" }

func (noGood) Separate(n *branchcut.Node) error {
	reply, err := n.BetterReply()
	if reply == nil {
		return err
	}
	f := n.Form()
	cut := f.FollowerCostRow(f.FollowerCostAt(reply))
	_, most := cut.Range(f.Lower, f.Upper)
	loss := most - cut.Upper
	for _, j := range f.Linking {
		cut.Append(j, loss*(2*reply[j]-1))
		cut.Upper += loss * reply[j]
	}
	_, err = n.AddCut(cut)
	return err
}

func ExampleSeparator() {
	problem := gameShape{items: 6, largest: 9}.draw(2)
	algorithm := branchcut.Algorithm{Separators: []branchcut.Separator{noGood{}}, Without: branchcut.Techniques()}
	own, err := solve.With(context.Background(), algorithm, problem, solve.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(own.Status, own.Objective == testproblems.Brute(problem, false), own.Stats["no-good"] > 0)
	// Output: optimal true true
}

type replyHeuristic struct{}

func (replyHeuristic) Name() string { return "reply" }

func (replyHeuristic) Improve(n *branchcut.Node) error {
	reply, err := n.BetterReply()
	if reply != nil {
		_, err = n.Try(reply)
	}
	return err
}

type firstOpen struct{}

func (firstOpen) Name() string { return "first-open" }

func (firstOpen) Branch(n *branchcut.Node) error {
	for _, j := range n.Form().Linking {
		if lower, _ := n.Bounds(j); n.Split(j, lower) {
			break
		}
	}
	return nil
}

func TestUsersTechniquesAreCalledAndStayExact(t *testing.T) {
	algorithm := branchcut.Algorithm{Separators: []branchcut.Separator{noGood{}}, Heuristics: []branchcut.Heuristic{replyHeuristic{}}, Branchers: []branchcut.Brancher{firstOpen{}}}
	acted := map[string]float64{}
	for _, draw := range []family{gameShape{items: 6, largest: 9}.draw, gameShape{items: 6, largest: 9, covering: true, generalSum: true}.draw} {
		for seed := range uint64(40) {
			for name, count := range testproblems.Agree(t, algorithm, draw(seed), "native").Stats {
				acted[name] += count
			}
		}
	}
	if slices.Contains([]float64{acted["no-good"], acted["first-open"]}, 0) {
		t.Errorf("a technique never acted: %v", acted)
	}
}

type badCut struct{}

func (badCut) Name() string { return "bad cut" }

func (badCut) Separate(n *branchcut.Node) error {
	_, err := n.AddCut(milp.Row{Index: []int{0}, Value: []float64{math.NaN()}})
	return err
}

func TestABadCutIsAnErrorThatNamesItsAuthor(t *testing.T) {
	_, err := solve.With(t.Context(), branchcut.Algorithm{Separators: []branchcut.Separator{badCut{}}}, sharedCapacity(5, 5, 2)(1), solve.Options{})
	if err == nil || errors.Is(err, milp.ErrDoubtful) || !strings.Contains(err.Error(), "bad cut") {
		t.Errorf("got %v", err)
	}
}
