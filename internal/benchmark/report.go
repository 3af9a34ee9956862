package benchmark

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
)

// Report is the comparison as Markdown: the table, how it was measured, and everything that went wrong.
func (b Benchmark) Report(pairs []Pair) string {
	first := pairs[0].Ours
	text := b.table(pairs).Markdown() + fmt.Sprintf("\nSolver: `%s`, %v for each instance. %s. %s.\n", b.Solver.Name, b.Limit, first.Versions, first.Machine) +
		fmt.Sprintf("Times are shifted geometric means (shift %v s) of the whole process's CPU time, with the limit for an unsolved instance.\n", experiment.Shift)
	if b.Parallel {
		text += "Wall times are the same mean of the solve's elapsed time, and decide what is solved.\n"
	}
	switch {
	case b.MibS != "":
		text += "MibS was run side by side on this machine.\n"
	case b.Earlier != nil:
		text += fmt.Sprintf("The earlier run is `%s`, read from its file.\n", pairs[0].Rival.Solver)
	default:
		text += fmt.Sprintf("MibS was not run: its times are those in reference.csv, measured elsewhere with a limit of %d s.\n", ReferenceLimit)
	}
	var wrong, faults, rivals []string
	for _, p := range pairs {
		if p.Ours.Wrong != "" {
			wrong = append(wrong, p.Ours.Wrong)
		}
		if campaign.Faulty(p.Ours.Row) {
			faults = append(faults, fmt.Sprintf("%s: %s: %s", p.Case.Name, p.Ours.Status, p.Ours.Note))
		}
		if p.Rival.Wrong != "" {
			rivals = append(rivals, p.Rival.Wrong)
		} else if campaign.Faulty(p.Rival.Row) {
			rivals = append(rivals, fmt.Sprintf("%s: %s: %s", p.Case.Name, p.Rival.Status, p.Rival.Note))
		}
	}
	if len(wrong) == 0 {
		text += "No answer or bound contradicts the reference.\n"
	}
	return text + list("WRONG answers or bounds", wrong) + list("Runs that gave no result", faults) + list("The rival's wrong answers and faults", rivals)
}

func list(title string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "\n" + title + ":\n\n- " + strings.Join(items, "\n- ") + "\n"
}

func (b Benchmark) table(pairs []Pair) experiment.Table {
	rival := mibsName
	if b.Earlier != nil {
		rival = "earlier"
	}
	t := experiment.Table{Header: []string{"family", "instances", "solved", "mean s", rival + " solved", rival + " mean s", "times faster", "peak MB"}}
	if b.Parallel {
		t.Header = append(t.Header, "wall s", rival+" wall s", "times faster in wall")
	}
	var families []string
	for _, p := range pairs {
		if !slices.Contains(families, p.Case.Family) {
			families = append(families, p.Case.Family)
		}
	}
	for _, family := range families {
		t.Rows = append(t.Rows, b.line(family, slices.DeleteFunc(slices.Clone(pairs), func(p Pair) bool { return p.Case.Family != family })))
	}
	t.Rows = append(t.Rows, b.line("all", pairs))
	return t
}

func (b Benchmark) line(name string, pairs []Pair) []string {
	var ours, rival tally
	for _, p := range pairs {
		ours.add(p.Ours)
		rival.add(p.Rival)
	}
	mean := func(times []float64) float64 { return experiment.ShiftedGeometricMean(times, experiment.Shift) }
	line := []string{name, strconv.Itoa(len(pairs)), strconv.Itoa(ours.solved), experiment.Number(mean(ours.cpu)),
		strconv.Itoa(rival.solved), experiment.Number(mean(rival.cpu)), experiment.Number(mean(rival.cpu) / mean(ours.cpu)),
		experiment.Number(math.Ceil(ours.peak))}
	if b.Parallel {
		line = append(line, experiment.Number(mean(ours.wall)), experiment.Number(mean(rival.wall)), experiment.Number(mean(rival.wall)/mean(ours.wall)))
	}
	return line
}

// tally gathers one side's entries.
type tally struct {
	solved    int
	cpu, wall []float64
	peak      float64
}

func (t *tally) add(e Entry) {
	if e.Counted {
		t.solved++
	}
	t.cpu, t.wall, t.peak = append(t.cpu, e.CPU), append(t.wall, e.Wall), max(t.peak, e.PeakMB)
}
