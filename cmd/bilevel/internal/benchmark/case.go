package benchmark

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// bestKnownTolerance is the relative accuracy of a best known value: the gap at which MILP solvers stop.
	bestKnownTolerance = 1e-4
	// nearBest is the relative distance from the best known value within which a point counts as good.
	nearBest = 0.02

	referenceName = "the reference"
	rivalName     = "rival"
)

// Case is an instance, with what is known of its answer.
type Case struct {
	Family, Name string
	// Model and Aux are paths from the benchmark's folder. Aux may be empty.
	Model, Aux string
	// Missing says which files were not found and where to get them, or is empty.
	Missing string
	// Hash is that of the problem which the reference describes, or is empty.
	Hash string

	// BestKnown says that Objective is a best known value in the direction Sense, and no exact answer.
	// Status is then optimal if the value is proved, feasible if it is not, and unknown if there is none.
	BestKnown bool
	Sense     model.Sense
	Status    solve.Status
	Objective float64

	// Rival is another solver's recorded run. It has no Solver if the reference records no such runs.
	Rival experiment.Row
	// Published is a time in seconds from the literature, or 0.
	Published float64
}

func (c Case) labels() map[string]string { return map[string]string{"family": c.Family} }

func (c Case) newRow(solver string) experiment.Row {
	row := experiment.NewRow(c.Name, solver, nil)
	row.Labels, row.Sense = c.labels(), c.Sense
	return row
}

// judge returns what is wrong with a row's answer or bound, or "", and whether the row settles the case.
func (c Case) judge(row experiment.Row) (wrong string, settled bool) {
	if c.BestKnown {
		wrong = c.contradiction(row)
		return wrong, wrong == "" && row.Status.Proved()
	}
	truth := row
	truth.Solver, truth.Status, truth.Objective, truth.Bound = referenceName, c.Status, c.Objective, c.Objective
	both := experiment.Results{truth, row}
	if found := both.Disagreements(); len(found) > 0 {
		return found[0].String(), false
	}
	return "", row.Solved() && len(both.Missed()) == 0
}

// contradiction finds a bound that rules out the best known value, or a point that beats a proved one.
func (c Case) contradiction(row experiment.Row) string {
	if row.Hash != "" && row.Sense != c.Sense {
		return fmt.Sprintf("%s: %s has the sense %v, but the file was read as %v", c.Name, referenceName, c.Sense, row.Sense)
	}
	stated := row
	stated.Solver, stated.Status, stated.Objective, stated.Bound = referenceName, c.Status, c.Objective, math.NaN()
	stated.Sense = c.Sense // a run that read nothing has none
	widened := stated
	widened.Status, widened.Objective = solve.Feasible, c.Objective+c.Sense.Sign()*c.margin()
	if c.Status == solve.Optimal {
		widened.Bound = c.Objective - c.Sense.Sign()*c.margin()
	}
	found := experiment.Results{widened, row}.Disagreements()
	if len(found) == 0 {
		return ""
	}
	d := found[0]
	if d.Found.Solver == referenceName {
		d.Found = stated
	} else if d.Proved.Solver == referenceName {
		d.Proved = stated
	}
	return d.String()
}

func (c Case) margin() float64 { return bestKnownTolerance * max(1, math.Abs(c.Objective)) }

// shortfall is how much worse a row's point is than the best known. It is NaN if either is missing.
func (c Case) shortfall(row experiment.Row) float64 {
	return c.Sense.Sign() * (row.Objective - c.Objective)
}

func (c Case) isNear(row experiment.Row) bool {
	return c.shortfall(row) <= max(nearBest*math.Abs(c.Objective), c.margin())
}

// isImprovedBy reports whether a row has the first point known, or a better one than an unproved reference.
func (c Case) isImprovedBy(row experiment.Row) bool {
	return c.Status == solve.Unknown && !math.IsNaN(row.Objective) || c.Status == solve.Feasible && c.shortfall(row) < -c.margin()
}
