package bilevel_test

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
)

func TestEveryDatasetUnderEveryAlgorithm(t *testing.T) {
	for _, engine := range testproblems.Engines(t) {
		for _, entry := range datasets.All() {
			p := bilevel.Must(datasets.Load(entry.Name))
			for _, fit := range append(bilevel.Must(bilevel.Fits(p)), bilevel.Fit{Algorithm: "auto"}) {
				if fit.Refusal != nil {
					continue
				}
				t.Run(entry.Name+"/"+fit.Algorithm+"/"+engine, func(t *testing.T) {
					result, err := bilevel.Solve(t.Context(), p, bilevel.Options{Algorithm: fit.Algorithm, Engine: engine})
					if err != nil {
						t.Fatal(err)
					}
					if !givesAnswer(result, entry) {
						t.Errorf("got %s %v (%s), want %s %v", result.Status, result.Objective, result.Note, entry.Status, entry.Objective)
					}
				})
			}
		}
	}
}

func givesAnswer(r *bilevel.Result, want datasets.Entry) bool {
	s := r.Problem.Structure()
	worse := r.Problem.Leader.Sense.Sign() * (r.Objective - want.Objective) / max(1, math.Abs(want.Objective))
	switch {
	case r.Point != nil && !(r.Verified && worse >= -1e-6):
		return false
	case r.Algorithm == "moore-bard" && s.Leader.Continuous > 0 && s.Follower.Kind() != "continuous" && !r.Status.Proved():
		return true // outside Propositions 1 and 2 it is a heuristic, which only must not beat the optimum
	case r.Status == bilevel.EpsilonOptimal:
		return r.Algorithm == "yue" && s.Linking.Continuous > 0 && worse <= 10*r.Epsilon
	}
	return r.Status == want.Status && (r.Status == bilevel.Infeasible || worse <= 1e-6)
}
