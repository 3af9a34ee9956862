package bilevel

import (
	"stackelberg.example/bilevel/pkg/solve"
)

// configured returns every algorithm that has a name, each with the switches that are its own.
func (o Options) configured() []solve.Algorithm {
	return []solve.Algorithm{}
}

// automatic returns the algorithm that "auto" stands for.
func (o Options) automatic(p *Problem) (solve.Algorithm, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return o.named("branch-and-cut")
}
