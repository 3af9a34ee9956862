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
	"stackelberg.example/bilevel/pkg/internal/pipeline"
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

// automatic returns the algorithm that "auto" stands for in an optimistic solve.
func (o Options) automatic(f *solve.Form) (solve.Algorithm, error) {
	algorithm, err := o.named(f.DefaultAlgorithm())
	if err != nil {
		return nil, err
	}
	return algorithm, o.refuseSwitches(algorithm.Name(), algorithm.Name()+", which auto picks here")
}

// forPessimist returns the algorithm that "auto" stands for in a pessimistic solve.
func (o Options) forPessimist() (solve.Algorithm, error) {
	algorithm := pessimistic.Algorithm{NoPresolve: slices.Equal(o.Without, []string{pipeline.Presolve})}
	if algorithm.NoPresolve {
		o.Without = nil
	}
	return algorithm, o.refuseSwitches(algorithm.Name(), algorithm.Name()+", which auto picks here")
}

// deferred is "auto" until the solve has built its form, which the choice needs too.
type deferred struct {
	solve.Algorithm
	options Options
}

func (d *deferred) AcceptsProducts(f *solve.Form, pessimistic bool) (err error) {
	if d.Algorithm, err = d.options.automatic(f); err != nil {
		return err
	}
	return solve.Accepts(d.Algorithm, f, pessimistic)
}

func (d *deferred) Accepts(f *solve.Form) (err error) {
	if d.Algorithm, err = d.options.automatic(f); err != nil {
		return err
	}
	return d.Algorithm.Accepts(f)
}
