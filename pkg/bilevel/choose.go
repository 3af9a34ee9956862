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
	if opts.Method != nil {
		if opts.Algorithm != "" {
			return nil, &OptionError{Option: "algorithm", Reason: "it cannot be given together with Method"}
		}
		return opts.Method, opts.refuseSwitches("", "a Method, which carries its own switches")
	}
	if opts.Algorithm != "" && opts.Algorithm != auto {
		algorithm, err := opts.named(opts.Algorithm)
		if err != nil {
			return nil, err
		}
		return algorithm, opts.refuseSwitches(opts.Algorithm, opts.Algorithm)
	}
	algorithm, err := opts.automatic(p)
	if err != nil {
		return nil, err
	}
	return algorithm, opts.refuseSwitches(algorithm.Name(), algorithm.Name()+", which auto picks here")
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
	form, err := solve.NewForm(p)
	if err != nil {
		return nil, err
	}
	var fits []Fit
	for _, a := range (Options{}).configured() {
		err := a.Accepts(form)
		refusal, refused := errors.AsType[*UnsupportedError](err)
		if err != nil && !refused {
			return nil, err
		}
		fits = append(fits, Fit{a.Name(), refusal})
	}
	return fits, nil
}
