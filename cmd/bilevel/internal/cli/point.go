package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/cmd/bilevel/internal/infile"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/model"
)

// readPoint reads a solution file.
func readPoint(c *console, path string, p *model.Problem, matters func(model.Variable) bool) (map[string]float64, *solution.File, error) {
	file, err := readInput(path, solution.Read)
	if err != nil {
		return nil, nil, err
	}
	values, err := valuesOf(c, path, file, p, matters)
	return values, file, err
}

// valuesOf says on standard error which of the variables that matter were taken as 0.
func valuesOf(c *console, path string, file *solution.File, p *model.Problem, matters func(model.Variable) bool) (map[string]float64, error) {
	point, err := file.Point(p)
	if err != nil {
		return nil, infile.Blame(path, err)
	}
	var omitted []string
	values := byName(p, point)
	for j, isDual := range p.IsDual() {
		switch v := p.Vars[j]; {
		case isDual && file.Gives(v.Name):
			values[v.Name] = point[j]
		case !isDual && !file.Gives(v.Name) && matters(v):
			omitted = append(omitted, v.Name)
		}
	}
	if omitted != nil {
		c.notef("bilevel: %s leaves out %s, taken as 0\n", path, printable(abridged(omitted, ", ")))
	}
	return values, nil
}

// readStart reads a starting point. A file with none of the followers' variables is a decision, which their reply completes.
func readStart(c *console, path string, p *model.Problem) (map[string]float64, error) {
	file, err := readInput(path, solution.Read)
	if err != nil {
		return nil, err
	}
	replies := slices.ContainsFunc(p.Vars, func(v model.Variable) bool { return v.Level != model.Leader && file.Gives(v.Name) })
	matters := func(v model.Variable) bool { return replies || v.Level == model.Leader }
	values, err := valuesOf(c, path, file, p, matters)
	for _, v := range p.Vars {
		if !matters(v) {
			delete(values, v.Name)
		}
	}
	return values, err
}

func everyVariable(model.Variable) bool { return true }

// byName is nil for a nil point.
func byName(p *model.Problem, point []float64) map[string]float64 {
	return (&bilevel.Result{Problem: p, Point: point}).Values()
}

// withDuals adds a point's duals to a record, if the problem has any.
func withDuals(record object, p *model.Problem, point []float64) object {
	if len(p.Duals) > 0 {
		record["duals"] = (&bilevel.Result{Problem: p, Point: point}).Duals()
	}
	return record
}

// assign adds "NAME=VALUE" to values. The name may hold "=" itself.
func assign(values map[string]float64, text string) error {
	at := strings.LastIndexByte(text, '=')
	if at < 1 {
		return inputErrorf("%q is not of the form NAME=VALUE", text)
	}
	name := strings.TrimSpace(text[:at])
	if _, repeated := values[name]; repeated {
		return inputErrorf("%q is given twice", name)
	}
	value, err := finiteNumber(text[at+1:])
	values[name] = value
	return err
}

func finiteNumber(text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, inputErrorf("%q is not a finite number", text)
	}
	return value, nil
}

// printPoint lists a point by level, and returns the number of values shown. It leaves out the zeros of a long one.
func printPoint(c *console, p *model.Problem, point []float64) int {
	const longPoint = 20
	var rows [][]string
	isDual := p.IsDual()
	for level := model.Leader; int(level) <= len(p.Followers); level++ {
		for j, v := range p.Vars {
			if v.Level == level && !isDual[j] && (point[j] != 0 || len(point) <= longPoint) {
				rows = append(rows, []string{level.String(), v.Name, number(point[j])})
			}
		}
	}
	for _, d := range p.Duals {
		rows = append(rows, []string{"dual", d.Row, number(point[d.Var])})
	}
	c.printTable("", rows)
	if zeros := len(point) - len(rows); zeros > 0 {
		c.printf("(%s at 0)\n", counted(zeros, "variable"))
	}
	return len(rows)
}

// printLines writes the library's prose, which may quote names from a file.
func printLines(c *console, text fmt.Stringer) {
	for line := range strings.SplitSeq(text.String(), "\n") {
		c.printf("%s\n", printable(line))
	}
}
