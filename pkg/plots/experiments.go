package plots

import (
	"math"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/pkg/experiment"
)

// Profile draws performance profiles, as [experiment.Results.Profile] makes them.
// The measure, such as "time" or "nodes", goes into the label of the axis.
func Profile(measure string, profiles []experiment.Curve) *Figure {
	f := chart("Performance profile", measure+" as a multiple of the best solver's", "share of instances solved (%)").LogX()
	f.x.whole = false
	last := 2.0
	for _, c := range profiles {
		if len(c.Ratios) != len(c.Shares) {
			return f.fail("the profile of %q has %d ratios and %d shares", c.Solver, len(c.Ratios), len(c.Shares))
		}
		for _, ratio := range c.Ratios {
			last = max(last, ratio)
		}
	}
	last = math.Pow(last, 1.08)
	for k, c := range profiles {
		points := []point{xy(1, 100*c.At(1))}
		for i, ratio := range c.Ratios {
			if ratio > 1 {
				points = append(points, xy(ratio, 100*c.Shares[i]))
			}
		}
		f.trace(curves, c.Solver, seriesStyle(k).line(), staircase(append(points, xy(last, 100*c.At(last))))...)
	}
	return f.Within(Box{1, last, -2, 103})
}

// Growth draws how a figure of an experiment, such as [experiment.Seconds], grows with a numeric
// label of its instances. Each solver gets a line through its shifted geometric means. A mean
// is hollow if a run did not finish, since the true figure is then higher.
func Growth(rows experiment.Results, label, figure string) *Figure {
	f := chart("Growth with "+label, label, strings.ReplaceAll(figure, "_", " ")+" (shifted geometric mean)").LogY()
	shift := 1.0
	if figure == experiment.Seconds || figure == experiment.CPUSeconds {
		shift = experiment.Shift
	}
	anyUnfinished := false
	for k, solver := range rows.GroupBy(experiment.BySolver) {
		var means, unfinished []point
		ran := solver.Rows.Filter(func(r experiment.Row) bool { return r.Status != experiment.Unsupported })
		for _, group := range ran.GroupBy(label) {
			x, err := strconv.ParseFloat(group.Values[0], 64)
			if err != nil {
				return f.fail("the label %q of instance %q is %q, which is not a number", label, group.Rows[0].Instance, group.Values[0])
			}
			mean := xy(x, group.Rows.ShiftedMean(figure, shift))
			means, f.x.whole = append(means, mean), f.x.whole && x == math.Round(x)
			if len(group.Rows.Filter(experiment.Row.Finished)) < len(group.Rows) {
				unfinished, anyUnfinished = append(unfinished, mean), true
			}
		}
		s := seriesStyle(k)
		f.trace(curves, solver.Values[0], s, sortedByX(means)...)
		s.hollow = true
		f.trace(markers, "", s.markers(), unfinished...)
	}
	if anyUnfinished {
		f.name("some runs hit a limit", style{colour: grey, shape: circle, radius: 3, hollow: true})
	}
	return f
}
