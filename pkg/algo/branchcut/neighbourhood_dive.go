package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// diveNoise is the most by which a column's fractional part is raised at random, so that dives differ.
	diveNoise = 0.2
	// A dive ends once it has cost diveWork times the tree's work, or has fewFractional columns left. Rounding
	// those often only brings in as many others, and the MILP is better at them.
	diveWork, fewFractional = 2, 8
)

// dive rounds one column up after another and solves the LP again, without the cost of choosing well that the tree pays.
// Its neighbourhood keeps the columns that the LP has raised to whole values on the way, but for the last share of them.
type dive struct {
	share
	lp     milp.Model
	random *seeded.Source
}

func (*dive) Name() string { return diving }

func (d *dive) Close() { closeAll(d.lp) }

func (d *dive) draw(n *Node, spent *float64) (fixed []tree.Change, ok bool, err error) {
	p := n.plan.relaxation
	if d.lp == nil {
		d.random = seeded.New(0)
		if d.lp, err = (method.Meter{Engine: n.run.Engine, Spent: spent}).Load(p); err != nil {
			return nil, false, err
		}
	}
	lower, upper, x := slices.Clone(p.Lower), slices.Clone(p.Upper), slices.Clone(n.Point())
	for _, j := range n.worker.Integers() {
		d.lp.SetBounds(j, lower[j], upper[j])
	}
	for limit := *spent + diveWork*n.treeWork(); ; {
		for _, j := range n.worker.Integers() {
			if whole := math.Round(x[j]); whole > lower[j] && whole == upper[j] && numeric.Integral(x[j]) {
				lower[j], fixed = whole, append(fixed, tree.AtLeast(j, whole))
				d.lp.SetBounds(j, lower[j], upper[j])
			}
		}
		j, fractional := d.nearestToRising(n, x)
		if fractional <= fewFractional || *spent > limit {
			break
		}
		d.lp.SetBounds(j, math.Ceil(x[j]), upper[j])
		solution, err := d.lp.SolveLP(n.Context(), milp.Below(n.run.Cutoff()))
		if err == nil && solution.Status == milp.Optimal {
			lower[j], fixed = math.Ceil(x[j]), append(fixed, tree.AtLeast(j, math.Ceil(x[j])))
		} else if err == nil {
			upper[j] = math.Floor(x[j])
			d.lp.SetBounds(j, lower[j], upper[j])
			solution, err = d.lp.SolveLP(n.Context(), milp.Below(n.run.Cutoff()))
		}
		if err != nil {
			return nil, false, err
		}
		if solution.Status != milp.Optimal {
			break
		}
		copy(x, solution.X)
	}
	return fixed[:int(float64(len(fixed))*float64(1-d.share))], true, nil
}

// nearestToRising is a fractional column that lies little below a whole value, with binaries first. It also counts them.
func (d *dive) nearestToRising(n *Node, x []float64) (best, fractional int) {
	most, p := math.Inf(-1), n.plan.relaxation
	for _, j := range n.worker.Integers() {
		if numeric.Integral(x[j]) {
			continue
		}
		fractional++
		score := x[j] - math.Floor(x[j]) + diveNoise*d.random.Whole(0, 100)/100
		if p.Upper[j]-p.Lower[j] > 1 {
			score -= 1 + diveNoise
		}
		if score > most {
			best, most = j, score
		}
	}
	return best, fractional
}
