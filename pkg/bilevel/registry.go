package bilevel

import (
	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/algo/yue"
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
	form, err := solve.NewForm(p)
	if err != nil {
		return nil, err
	}
	return o.named(form.DefaultAlgorithm())
}
