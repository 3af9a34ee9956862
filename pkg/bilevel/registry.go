package bilevel

import (
	"slices"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// configured returns every algorithm that has a name, each with the switches that are its own.
func (o Options) configured() []solve.Algorithm {
	return []solve.Algorithm{
		branchcut.Algorithm{Without: o.Without},
		moorebard.Algorithm{Variant: o.Variant},
		saharidis.Algorithm{AsPublished: o.AsPublished, Slaves: o.Slaves},
		rahmani.Algorithm{AsPublished: o.AsPublished, NoCuts: o.NoCuts},
		xuwang.Algorithm{},
		yue.Algorithm{Epsilon: o.Epsilon, NoTightening: o.NoTightening},
		enumerate.Algorithm{},
	}
}

// automatic returns the algorithm that "auto" stands for.
func (o Options) automatic(p *Problem) (solve.Algorithm, error) {
	if o.Pessimistic {
		return pessimistic.Algorithm{}, nil
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	continuousLeader := func(v model.Variable) bool { return v.Level == model.Leader && !v.Integer }
	if !slices.ContainsFunc(p.Vars, continuousLeader) { // spares the usual case a second standard form
		return branchcut.Algorithm{Without: o.Without}, nil
	}
	form, err := solve.NewForm(p)
	if err != nil {
		return nil, err
	}
	return o.named(form.DefaultAlgorithm())
}
