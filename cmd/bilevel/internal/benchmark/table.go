package benchmark

import (
	"math"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/experiment"
)

// column is a heading, and how to sum up some pairs under it.
type column struct {
	heading string
	cell    func([]Pair) string
}

// table has a line for each family, and one for all.
func (b Benchmark) table(pairs []Pair) experiment.Table {
	var t experiment.Table
	columns := b.columns(pairs)
	t.Header = []string{"family"}
	for _, c := range columns {
		t.Header = append(t.Header, c.heading)
	}
	addLine := func(name string, pairs []Pair) {
		line := []string{name}
		for _, c := range columns {
			line = append(line, c.cell(pairs))
		}
		t.Rows = append(t.Rows, line)
	}
	var families []string
	for _, p := range pairs {
		if family := p.Case.Family; !slices.Contains(families, family) {
			families = append(families, family)
			addLine(family, those(pairs, func(p Pair) bool { return p.Case.Family == family }))
		}
	}
	addLine("all", pairs)
	return t
}

func (b Benchmark) columns(pairs []Pair) []column {
	var (
		ourCPU    = func(p Pair) float64 { return p.Ours.CPU }
		rivalCPU  = func(p Pair) float64 { return p.Rival.CPU }
		ourWall   = func(p Pair) float64 { return p.Ours.Wall }
		rivalWall = func(p Pair) float64 { return p.Rival.Wall }
		settled   = func(p Pair) bool { return p.Ours.Counted }
	)
	columns := []column{{"instances", count(func(Pair) bool { return true })}}
	if pairs[0].Case.BestKnown {
		columns = append(columns, column{"proved", count(settled)},
			column{"within 2%", count(func(p Pair) bool { return p.Ours.Wrong == "" && p.Case.isNear(p.Ours.Row) })},
			column{"contradictions", count(func(p Pair) bool { return p.Ours.Wrong != "" })},
			column{"unreadable", count(Pair.Unreadable)})
	} else {
		columns = append(columns, column{"solved", count(settled)})
	}
	columns = append(columns, column{"mean s", mean(ourCPU)})
	rival := b.rivalHeading(pairs[0])
	if rival != "" {
		columns = append(columns, column{rival + " solved", count(func(p Pair) bool { return p.Rival.Counted })},
			column{rival + " mean s", mean(rivalCPU)}, column{"times faster", ratio(rivalCPU, ourCPU)})
	}
	columns = append(columns, column{"peak MB", peak})
	if b.Parallel {
		columns = append(columns, column{"wall s", mean(ourWall)})
	}
	if b.Parallel && rival != "" {
		columns = append(columns, column{rival + " wall s", mean(rivalWall)}, column{"times faster in wall", ratio(rivalWall, ourWall)})
	}
	if slices.ContainsFunc(pairs, isPublished) {
		columns = append(columns, column{"published", count(isPublished)},
			column{"published mean s", ifPublished(mean(func(p Pair) float64 { return p.Case.Published }))},
			column{"mean s on those", ifPublished(mean(ourCPU))})
	}
	return columns
}

// rivalHeading is "" if there is no rival.
func (b Benchmark) rivalHeading(p Pair) string {
	switch {
	case b.Earlier != nil:
		return "earlier"
	case p.Rival.Solver == mibsName, p.Rival.Solver == "":
		return p.Rival.Solver
	}
	return rivalName
}

func isPublished(p Pair) bool { return p.Case.Published > 0 }

func ifPublished(cell func([]Pair) string) func([]Pair) string {
	return func(pairs []Pair) string {
		if pairs = those(pairs, isPublished); len(pairs) == 0 {
			return ""
		}
		return cell(pairs)
	}
}

func those(pairs []Pair, keep func(Pair) bool) []Pair {
	return slices.DeleteFunc(slices.Clone(pairs), func(p Pair) bool { return !keep(p) })
}

func count(keep func(Pair) bool) func([]Pair) string {
	return func(pairs []Pair) string { return strconv.Itoa(len(those(pairs, keep))) }
}

func mean(seconds func(Pair) float64) func([]Pair) string {
	return func(pairs []Pair) string { return experiment.Number(shiftedMean(pairs, seconds)) }
}

func ratio(above, below func(Pair) float64) func([]Pair) string {
	return func(pairs []Pair) string {
		return experiment.Number(shiftedMean(pairs, above) / shiftedMean(pairs, below))
	}
}

func shiftedMean(pairs []Pair, seconds func(Pair) float64) float64 {
	times := make([]float64, len(pairs))
	for i, p := range pairs {
		times[i] = seconds(p)
	}
	return experiment.ShiftedGeometricMean(times, experiment.Shift)
}

func peak(pairs []Pair) string {
	most := 0.0
	for _, p := range pairs {
		most = max(most, p.Ours.PeakMB)
	}
	return experiment.Number(math.Ceil(most))
}
