package input

import (
	"errors"
	"fmt"
	"maps"
	"math"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/model"
)

// Checker keeps the first fault found in an application's data.
type Checker struct {
	// Application starts each message.
	Application string

	place string
	err   error
}

// Err is the first fault, or nil.
func (c *Checker) Err() error { return c.err }

// At says that the fields checked next are those of list[index].
func (c *Checker) At(list string, index int) { c.place = fmt.Sprintf("%s[%d].", list, index) }

// Require records that a field breaks a rule, unless ok.
func (c *Checker) Require(ok bool, field string, value any, rule string) {
	if !ok && c.err == nil {
		c.err = fmt.Errorf("%s: %s%s is %v, and must be %s", c.Application, c.place, field, value, rule)
	}
}

// Finite requires a number.
func (c *Checker) Finite(field string, v float64) {
	c.Require(math.Abs(v) < math.Inf(1), field, v, "a finite number")
}

// NonNegative requires a finite number that is zero or more.
func (c *Checker) NonNegative(field string, v float64) {
	c.Require(v >= 0 && v < math.Inf(1), field, v, "finite and zero or more")
}

// Positive requires a finite number above zero.
func (c *Checker) Positive(field string, v float64) {
	c.Require(v > 0 && v < math.Inf(1), field, v, "finite and above zero")
}

// Within requires an integer from low to high, both included.
func (c *Checker) Within(field string, v, low, high int) {
	c.Require(low <= v && v <= high, field, v, fmt.Sprintf("from %d to %d", low, high))
}

// Ends requires the fields From and To to be two different places from 0 to last. The noun says what a place is.
func (c *Checker) Ends(noun string, from, to, last int) {
	c.Within("From", from, 0, last)
	c.Within("To", to, 0, last)
	c.Require(to != from, "To", to, "another "+noun+" than From")
}

// NotEmpty requires a list with entries.
func (c *Checker) NotEmpty(list string, length int) {
	c.Require(length > 0, "the number of "+list, length, "at least 1")
}

// Point puts an answer in the order of a problem's variables. Duals may be among its values, or apart as in the result of a solve.
func Point(p *model.Problem, answer builders.Answer) ([]float64, error) {
	var values map[string]float64
	if answer != nil {
		values = answer.Values()
	}
	if values == nil {
		return nil, errors.New("the result has no point to read; look at its status")
	}
	if priced, ok := answer.(interface{ Duals() map[string]float64 }); ok {
		values = maps.Clone(values)
		for row, dual := range priced.Duals() {
			values[model.DualName(row)] = dual
		}
	}
	point := make([]float64, len(p.Vars))
	for j, v := range p.Vars {
		value, ok := values[v.Name]
		if !ok {
			return nil, fmt.Errorf("the result has no value for %q, so it belongs to another model", v.Name)
		}
		point[j] = value
	}
	if len(values) != len(point) {
		return nil, fmt.Errorf("the result has %d variables and the model %d, so it belongs to another model", len(values), len(point))
	}
	return point, nil
}

// Chosen lists the positions of the binary variables that are 1 at a point.
func Chosen(vars []model.Var, point []float64) []int {
	var chosen []int
	for i, v := range vars {
		if point[v] > 0.5 {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// At returns the values of some variables.
func At(vars []model.Var, point []float64) []float64 {
	values := make([]float64, len(vars))
	for k, v := range vars {
		values[k] = point[v]
	}
	return values
}
