package cli

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/plots"
)

const (
	defaultSweepSteps = 21
	// A range of an integer variable with no more values than this is swept whole.
	wholeSweepSteps = 101
	maxSweepSteps   = 100_000
)

type sweepFlags struct {
	from         *source
	options      bilevel.Options
	parameter    bilevel.Parameter
	values, plot string
	asJSON       *bool
}

func sweepCommand() command {
	return command{name: "sweep", arguments: "FILE", least: 1, most: 1, summary: "solve for a range of one variable, right-hand side or param",
		details: sourceHelp + `

Give --variable, --row or --param. The leader's other variables are optimised at each
step, unless --hold fixes them. Limits apply to each solve. Ctrl-C prints the steps so far.`,
		setup: func(flags *flag.FlagSet) action {
			s := &sweepFlags{from: sourceFlags(flags), asJSON: jsonFlag(flags), parameter: bilevel.Parameter{Hold: map[string]float64{}}}
			optionFlags(flags, &s.options)
			flags.StringVar(&s.parameter.Variable, "variable", "", "fix the leader's variable `NAME` at each value")
			flags.StringVar(&s.parameter.Row, "row", "", "set the right-hand side of row `NAME` to each value")
			flags.StringVar(&s.parameter.Param, "param", "", "give the param `NAME` of an indexed model each value")
			flags.StringVar(&s.values, "values", "", "a `LIST` such as 1,2,5, or FROM:TO, or FROM:TO:COUNT (default: the variable's bounds)")
			flags.Func("hold", "fix another of the leader's variables, as `NAME=VALUE`; may be repeated", func(text string) error {
				return assign(s.parameter.Hold, text)
			})
			flags.StringVar(&s.plot, "plot", "", "draw the leader's value in `FILE`: .png, .svg or .pdf")
			return s.run
		}}
}

func (s *sweepFlags) run(ctx context.Context, c *console, args []string) error {
	if len(slices.DeleteFunc([]string{s.parameter.Variable, s.parameter.Row, s.parameter.Param}, func(name string) bool { return name == "" })) != 1 {
		return inputErrorf("give either --variable or --row, or --param")
	}
	if _, set := s.from.data.Params[s.parameter.Param]; set {
		return inputErrorf("%s cannot be both set and swept", s.parameter.Param)
	}
	if s.plot != "" {
		if !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(s.plot))) {
			return inputErrorf("--plot: %s must end in .png, .svg or .pdf", s.plot)
		}
		if err := checkWritable("--plot", s.plot); err != nil {
			return err
		}
	}
	if s.parameter.Param != "" {
		// The model is read with the first value, since it need not have one of its own.
		values, err := s.valuesOf(model.Variable{Integer: wholeSteps(s.values), Lower: -model.Inf, Upper: model.Inf})
		if err != nil {
			return err
		}
		s.from.data.Params[s.parameter.Param] = values[0]
	}
	p, err := s.from.load(ctx, c, args[0])
	if err != nil {
		return err
	}
	if s.parameter.Values, err = s.sweptValues(p); err != nil {
		return err
	}
	curve, err := bilevel.Sweep(ctx, p, s.parameter, s.options)
	if curve == nil || len(curve.Steps) == 0 {
		return err
	}
	if ctx.Err() != nil {
		c.notef("bilevel: interrupted after %s\n", counted(len(curve.Steps), "step"))
		err = nil
	}
	if s.plot != "" {
		err = errors.Join(err, plots.Sweep(curve).Save(s.plot))
	}
	return errors.Join(err, printCurve(c, curve, *s.asJSON))
}

func (s *sweepFlags) sweptValues(p *model.Problem) ([]float64, error) {
	swept := model.Variable{Integer: s.parameter.Param != "" && wholeSteps(s.values), Lower: -model.Inf, Upper: model.Inf}
	if j, found := p.Lookup(s.parameter.Variable); found {
		swept = p.Vars[j]
	} else if s.parameter.Variable != "" {
		return []float64{0}, nil // the library names the mistake
	}
	return s.valuesOf(swept)
}

func (s *sweepFlags) valuesOf(swept model.Variable) ([]float64, error) {
	if s.values == "" {
		if math.IsInf(swept.Upper-swept.Lower, 0) {
			return nil, inputErrorf("--values is needed, since %s has no finite range", s.parameter.Label())
		}
		return spread(swept.Lower, swept.Upper, 0, swept.Integer)
	}
	ends := strings.Split(s.values, ":")
	count := 0
	if len(ends) == 3 {
		var err error
		if count, err = strconv.Atoi(ends[2]); err != nil || count < 2 || count > maxSweepSteps {
			return nil, inputErrorf("--values: the count %q must be a whole number from 2 to %d", ends[2], maxSweepSteps)
		}
		ends = ends[:2]
	}
	texts := ends
	if len(ends) != 2 {
		texts = strings.Split(s.values, ",")
	}
	var numbers []float64
	for _, text := range texts {
		number, err := finiteNumber(text)
		if err != nil {
			return nil, inputErrorf("--values: %w", err)
		}
		numbers = append(numbers, number)
	}
	if len(ends) == 2 {
		return spread(numbers[0], numbers[1], count, swept.Integer)
	}
	return numbers, nil
}

// wholeSteps says whether a range for a param is FROM:TO with whole ends that are more than 1 apart. Such a param often counts something.
func wholeSteps(values string) bool {
	first, last, _ := strings.Cut(values, ":")
	from, errFrom := strconv.Atoi(first)
	to, errTo := strconv.Atoi(last)
	return errFrom == nil && errTo == nil && max(from-to, to-from) > 1
}

// spread returns evenly spaced values, whole ones for an integer variable. A count of 0 picks one.
func spread(from, to float64, count int, integer bool) ([]float64, error) {
	if from > to {
		values, err := spread(to, from, count, integer)
		slices.Reverse(values)
		return values, err
	}
	if !integer {
		return slices.Compact(analysis.Range(from, to, cmp.Or(count, defaultSweepSteps))), nil
	}
	if math.Ceil(from) > to {
		return nil, inputErrorf("no integer lies between %v and %v", from, to)
	}
	from, to = math.Ceil(from), math.Floor(to)
	if count == 0 && to-from < wholeSweepSteps {
		count = int(to-from) + 1
	}
	values := analysis.Range(from, to, cmp.Or(count, defaultSweepSteps))
	for k, v := range values {
		values[k] = math.Round(v) + 0
	}
	return slices.Compact(values), nil
}

func printCurve(c *console, curve *bilevel.Curve, asJSON bool) error {
	rows := [][]string{{curve.Parameter.Label(), "status", "objective", "follower", "best tie", "worst tie"}}
	var steps []object
	for _, s := range curve.Steps {
		r := s.Result
		rows = append(rows, []string{number(s.Value), string(r.Status), number(r.Objective), number(r.FollowerObjective), number(s.Best), number(s.Worst)})
		steps = append(steps, withDuals(object{"value": s.Value, "status": r.Status, "objective": nullable(r.Objective), "bound": nullable(r.Bound),
			"follower_objective": nullable(r.FollowerObjective), "best": nullable(s.Best), "worst": nullable(s.Worst), "values": r.Values()}, r.Problem, r.Point))
	}
	if asJSON {
		return c.printJSON(object{"parameter": curve.Parameter.Label(), "steps": steps})
	}
	c.printTable("", rows)
	return nil
}
