package bilevel

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/solve"
)

const auto = "auto"

// Algorithms lists the values of [Options.Algorithm], with "auto" first.
func Algorithms() []string {
	names := []string{auto}
	for _, a := range (Options{}).configured() {
		names = append(names, a.Name())
	}
	return names
}

// Choose returns the algorithm that [Solve] would run, with its switches set.
//
// "auto" is branch-and-cut, except that it is yue for continuous linking
// variables with an integer follower, and the pessimistic search in a pessimistic solve.
func Choose(p *Problem, opts Options) (solve.Algorithm, error) {
	algorithm, err := opts.choose()
	if _, open := algorithm.(*deferred); !open {
		return algorithm, err
	}
	form, err := solve.NewProductForm(p)
	if err != nil {
		return nil, err
	}
	return opts.automatic(form)
}

// choose goes as far as it can without the problem.
func (o Options) choose() (solve.Algorithm, error) {
	if o.Method != nil {
		if o.Algorithm != "" {
			return nil, &OptionError{Option: "algorithm", Reason: "it cannot be given together with Method"}
		}
		return o.Method, o.refuseSwitches("", "a Method, which carries its own switches")
	}
	if o.Algorithm != "" && o.Algorithm != auto {
		algorithm, err := o.named(o.Algorithm)
		if err != nil {
			return nil, err
		}
		return algorithm, o.refuseSwitches(o.Algorithm, o.Algorithm)
	}
	if o.Pessimistic {
		return o.forPessimist()
	}
	return &deferred{options: o}, nil
}

func (o Options) named(name string) (solve.Algorithm, error) {
	for _, a := range o.configured() {
		if a.Name() == name {
			return a, nil
		}
	}
	return nil, &OptionError{Option: "algorithm", Reason: fmt.Sprintf("there is none called %q; choose from %s", name, strings.Join(Algorithms(), ", "))}
}

// refuseSwitches returns an error for the first given switch that an algorithm does not have.
func (o Options) refuseSwitches(algorithm, described string) error {
	for _, s := range o.settings() {
		if s.given && !slices.Contains(s.owners, algorithm) {
			return &OptionError{Option: s.name, Reason: fmt.Sprintf("it applies to %s, not to %s", strings.Join(s.owners, " and "), described)}
		}
	}
	return nil
}

// Fit says whether an algorithm applies to a problem.
type Fit struct {
	Algorithm string
	// Refusal is nil if it applies, and otherwise names the assumption that the problem breaks.
	Refusal *UnsupportedError
}

// Fits tells, for each algorithm but "auto", whether it applies to a problem and why not.
func Fits(p *Problem) ([]Fit, error) {
	form, err := solve.NewProductForm(p)
	if err != nil {
		return nil, err
	}
	var fits []Fit
	for _, a := range (Options{}).configured() {
		err := solve.Accepts(a, form, false)
		refusal, refused := errors.AsType[*UnsupportedError](err)
		if err != nil && !refused {
			return nil, err
		}
		fits = append(fits, Fit{a.Name(), refusal})
	}
	return fits, nil
}
