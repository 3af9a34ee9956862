package saharidis

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Algorithm is Saharidis and Ierapetritou's decomposition. The zero value is its exact form.
type Algorithm struct {
	// AsPublished takes the cuts from the active set, as the paper does. They can remove
	// the optimum, so the result is only feasible once one of them has been used.
	AsPublished bool
	// Slaves is the number of slave problems per iteration, for the master's best choices of z.
	// Up to [solve.Options.Threads] of them are solved at once. Zero means one per thread.
	Slaves int
}

// Name returns "saharidis".
func (Algorithm) Name() string { return "saharidis" }

// Accepts checks the paper's model P1: every integer variable is binary, and the leader's.
func (a Algorithm) Accepts(f *solve.Form) error {
	if a.Slaves < 0 {
		return &solve.OptionError{Option: "slaves", Reason: fmt.Sprintf("it is %d, and must be zero or more", a.Slaves)}
	}
	refuse := func(assumption, culprit string, col int) error {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: assumption,
			Culprit: fmt.Sprintf(culprit, f.Name(col)), Instead: f.DefaultAlgorithm()}
	}
	if j, found := f.IntegerFollower(); found {
		return refuse("a continuous follower", "its variable %q is integer", j)
	}
	for _, j := range f.LeaderCols {
		if f.Integer[j] && (f.Lower[j] < 0 || f.Upper[j] > 1) {
			return refuse("the leader's integer variables to be binary", "%q can take other values", j)
		}
	}
	return nil
}

// decomposition is the state of one solve.
type decomposition struct {
	Algorithm
	run       *solve.Run
	form      *solve.Form
	master    *master
	workers   []*slave
	iteration int
	visited   map[string]bool // each z whose slave problem was solved
	tainted   bool            // the master holds a cut that may be invalid
}

// Search follows the flow chart of the paper's Figure 2.
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	if a.Slaves == 0 {
		a.Slaves = max(run.Options.Threads, 1)
	}
	m, err := newMaster(run)
	if err != nil {
		return solve.Unproved, err
	}
	d := &decomposition{Algorithm: a, run: run, form: run.Form, master: m, visited: map[string]bool{}}
	defer d.close()
	next, err := d.solveMaster()
	next = m.start(next)
	for err == nil && next != nil {
		var unbounded bool
		next, unbounded, err = d.iterate(next)
		if unbounded {
			return solve.NoFiniteOptimum, nil
		}
	}
	if err != nil {
		return solve.Unproved, err
	}
	if d.tainted {
		run.SetNote("the published cuts may have removed the optimum")
		return solve.Unproved, nil
	}
	return solve.Exhausted, nil
}

func (d *decomposition) close() {
	d.master.close()
	for _, w := range d.workers {
		w.close()
	}
}

// iterate solves the slave problems, adds their cuts and solves the master. It returns nil once the bounds meet.
func (d *decomposition) iterate(first *choice) (next *choice, unbounded bool, err error) {
	if err := d.run.CountNode(); err != nil {
		return nil, false, err
	}
	d.iteration++
	choices, err := d.master.runnersUp(first, d.Slaves, d.run.Cutoff())
	if err != nil {
		return nil, false, err
	}
	outcomes, err := d.solveSlaves(choices)
	if err != nil {
		return nil, false, err
	}
	for _, o := range outcomes {
		d.traceSlave(o)
		if o.slave.Status == milp.Unbounded {
			return nil, true, nil
		}
		if err := d.updateUpperBound(o); err != nil {
			return nil, false, err
		}
	}
	// Without binary variables the one slave problem is the whole problem.
	if len(d.master.z) > 0 && !d.boundsMeet() {
		for _, o := range outcomes {
			d.addCuts(o)
		}
		if next, err = d.solveMaster(); err != nil {
			return nil, false, err
		}
	}
	d.traceIteration()
	return next, false, nil
}

// boundsMeet is the paper's optimality condition UB - LB < ε.
func (d *decomposition) boundsMeet() bool { return d.master.value >= d.run.Cutoff() }

// solveMaster updates LB, and returns the next z unless the bounds meet.
func (d *decomposition) solveMaster() (*choice, error) {
	next, err := d.master.solve()
	if err != nil {
		return nil, err
	}
	d.traceMaster(next)
	if !d.tainted {
		d.run.RaiseBound(d.master.value)
	}
	if d.boundsMeet() {
		return nil, nil
	}
	return next, nil
}

// solveSlaves gives each worker a fixed share of the choices, so that timing does not change the result.
func (d *decomposition) solveSlaves(choices []*choice) ([]outcome, error) {
	threads := min(max(d.run.Options.Threads, 1), len(choices))
	for len(d.workers) < threads {
		w, err := newSlave(d.run, d.master.z, d.AsPublished)
		if err != nil {
			return nil, err
		}
		d.workers = append(d.workers, w)
	}
	cutoff := d.run.Cutoff()
	if d.AsPublished {
		cutoff = math.Inf(1) // the cut needs the active set even of a poor slave problem
	}
	outcomes, errs := make([]outcome, len(choices)), make([]error, threads)
	work := func(t int) {
		for k := t; k < len(choices) && errs[t] == nil; k += threads {
			outcomes[k], errs[t] = d.workers[t].solve(choices[k], cutoff)
		}
	}
	var others parallel.Group
	for t := 1; t < threads; t++ {
		others.Go(func() { work(t) })
	}
	work(0)
	others.Wait()
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}

func (d *decomposition) updateUpperBound(o outcome) error {
	d.run.Count("slaves", 1)
	d.run.Count("slave_lps", float64(o.slave.Nodes))
	if o.slave.Status != milp.Optimal || o.slave.Cost >= d.run.Cutoff() {
		return nil
	}
	accepted, err := d.run.Offer(o.slave.Point)
	if err == nil && !accepted {
		return fmt.Errorf("%w: the slave's solution in iteration %d failed verification", milp.ErrDoubtful, d.iteration)
	}
	return err
}

// addCuts covers the three cases of Appendix A. The paper excludes z only where its cut leaves the
// master's solution in place. The exact cuts need not be tight at z, so there every z is excluded.
func (d *decomposition) addCuts(o outcome) {
	key, separates := o.choice.key(), false
	if o.cut != nil {
		d.traceLP(o)
		// Only rounding can bring a z back with the same cut, and it would do so for ever.
		separates = o.cut.violation(o.choice) > numeric.Feasibility && !d.visited[key] && o.cut.size() < largestCut
	}
	d.visited[key] = true
	if separates {
		d.master.add(*o.cut)
		d.report(*o.cut)
		d.tainted = d.tainted || d.AsPublished
	}
	if !separates || !d.AsPublished {
		d.master.excluded[key] = true
		d.report(exclusionCut(o.choice.z))
	}
}

func (d *decomposition) report(c cut) {
	d.run.Count(string(c.kind)+"_cuts", 1)
	d.traceCut(c)
}
