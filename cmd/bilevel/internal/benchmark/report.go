package benchmark

import (
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

// Report is the comparison as Markdown: the table, how it was measured, and everything that went wrong.
func (b Benchmark) Report(pairs []Pair) string {
	return b.table(pairs).Markdown() + "\n" + b.method(pairs) + findings(pairs)
}

func (b Benchmark) method(pairs []Pair) string {
	first := pairs[0]
	text := fmt.Sprintf("Solver: `%s`, %v for each instance. %s. %s.\n", b.Solver.Name, b.Limit, first.Ours.Versions, first.Ours.Machine) +
		fmt.Sprintf("Times are shifted geometric means (shift %v s) of the whole process's CPU time, with the limit for an unsolved instance.\n", experiment.Shift)
	if b.Parallel {
		text += "Wall times are the same mean of the solve's elapsed time, and decide what is solved.\n"
	}
	switch {
	case b.MibS != "":
		text += "MibS was run side by side on this machine.\n"
	case b.Earlier != nil:
		text += fmt.Sprintf("The earlier run is `%s`, read from its file.\n", first.Rival.Solver)
	case first.Case.Hash != "":
		text += fmt.Sprintf("MibS was not run: its times are those in the list of instances, measured elsewhere with a limit of %d s.\n", ReferenceLimit)
	case !first.Case.BestKnown:
		text += fmt.Sprintf("MibS was not run: its times are those in reference.csv, measured elsewhere with a limit of %d s.\n", ReferenceLimit)
	case first.Rival.Solver != "":
		text += fmt.Sprintf("The rival was not run: its times to reach the best known value are those in reference.csv, measured elsewhere with a limit of %d s.\n", ReferenceLimit)
	}
	if slices.ContainsFunc(pairs, isPublished) {
		text += "Published times are from other machines, and are not cut off at the limit as ours are.\n"
	}
	if open := those(pairs, func(p Pair) bool { return p.Case.Status == solve.Unknown }); len(open) > 0 {
		text += fmt.Sprintf("Instances with no best known value, which cannot count as within 2%%: %d.\n", len(open))
	}
	return text
}

func findings(pairs []Pair) string {
	var wrong, faults, unreadable, refused, improved, altered, rivals []string
	for _, p := range pairs {
		switch {
		case p.Ours.Wrong != "":
			wrong = append(wrong, p.Ours.Wrong)
		case p.Failed():
			faults = append(faults, fmt.Sprintf("%s: %s: %s", p.Case.Name, p.Ours.Status, p.Ours.Note))
		case p.Unreadable():
			unreadable = append(unreadable, p.Ours.Note)
		case p.Ours.Status == experiment.Unsupported:
			refused = append(refused, p.Case.Name+": "+p.Ours.Note)
		case p.Case.isImprovedBy(p.Ours.Row):
			improved = append(improved, fmt.Sprintf("%s: %.10g", p.Case.Name, p.Ours.Objective))
		}
		if p.Case.Hash != "" && p.Ours.Hash != "" && p.Case.Hash != p.Ours.Hash {
			altered = append(altered, fmt.Sprintf("%s: %s with %s", p.Case.Name, p.Case.Model, p.Case.Aux))
		}
		if p.Rival.Wrong != "" {
			rivals = append(rivals, p.Rival.Wrong)
		} else if campaign.Faulty(p.Rival.Row) {
			rivals = append(rivals, fmt.Sprintf("%s: %s: %s", p.Case.Name, p.Rival.Status, p.Rival.Note))
		}
	}
	text := ""
	if len(wrong) == 0 {
		text = "No answer or bound contradicts the reference.\n"
	}
	return text + list("WRONG answers or bounds", wrong) + list("Runs that gave no result", faults) +
		list("Instances that cannot be read", unreadable) + list("Instances outside the algorithm's assumptions", refused) +
		list("Points better than the best known", improved) +
		list("Files whose numbers, or their order, are not those of the listed instance", altered) +
		list("The rival's wrong answers and faults", rivals)
}

func list(title string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "\n" + title + ":\n\n- " + strings.Join(items, "\n- ") + "\n"
}
