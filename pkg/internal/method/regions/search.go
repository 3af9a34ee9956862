package regions

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/covers"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off.
const Name = "regions"

const (
	// mostLinking limits the dimension, with which the number of vertices doubles.
	mostLinking = 8
	// farthest is the size of a linking value beyond which a vertex's rounding could reach the tolerances.
	farthest = 1e6
	// rangeMargin loosens a bound that an LP found.
	rangeMargin = 1e-6
)

var errHandOver = errors.New("the linking values do not fit in a polytope of few vertices")

// Applies takes what [covers.Applies] does, if the linking variables are few, some are continuous, and more blocks than that depend on them.
func Applies(s *structure.Structure) bool {
	f := s.Form
	_, continuous := f.ContinuousLinking()
	if !continuous || len(f.Linking) > mostLinking {
		return false
	}
	links := func(i int) bool {
		return slices.ContainsFunc(f.Rows[i].Index, func(j int) bool { return slices.Contains(f.Linking, j) })
	}
	linked := 0
	for _, b := range s.Blocks {
		if slices.ContainsFunc(b.Rows, links) {
			linked++
		}
	}
	return linked > len(f.Linking) && covers.Applies(s)
}

// Solve is like [solve.Algorithm.Search]. What it cannot settle goes to the method of covers.
func Solve(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	run.Count(Name, 1)
	bound, err := search(run, s, faces.UsualShare)
	if errors.Is(err, errHandOver) || errors.Is(err, milp.ErrDoubtful) || err == nil && bound < run.Cutoff() {
		run.RaiseBound(bound)
		return covers.Solve(run, s)
	}
	return method.Conclude(run, bound, err)
}

func search(run *reformulate.Run, s *structure.Structure, walkShare float64) (bound float64, err error) {
	f, unknown := run.Form, math.Inf(-1)
	sides, relaxation := faces.Sides(f), f.HighPoint()
	root, err := linkingBox(run)
	if err != nil {
		return unknown, err
	}
	t := tree.NewSearch(relaxation)
	for thread := range max(run.Options.Threads, 1) {
		if err := run.Err(); err != nil {
			return unknown, err
		}
		lp, err := run.Engine.Load(relaxation)
		if err != nil {
			return unknown, err
		}
		defer lp.Close()
		c := &client{Reporter: method.Reporter{Run: run, Label: faces.Label(f)}, root: root, envelope: envelope{engine: run.Engine}}
		defer c.envelope.close()
		for _, part := range s.Blocks {
			b, err := newBlock(f, run.Engine, part)
			if err != nil {
				return unknown, err
			}
			defer b.close()
			c.blocks = append(c.blocks, b)
		}
		if c.walk, err = faces.NewWalk(run, sides, walkShare, thread); err != nil {
			return unknown, err
		}
		defer c.walk.Close()
		w := t.AddWorker(lp, c)
		defer func() { run.Count(method.Iterations, float64(w.Iterations)) }()
		w.ReportsPruned = run.Tracing()
	}
	return t.Run(run.Context())
}

// linkingBox holds all feasible linking values. A bound that is missing or far out is replaced by what the rows imply.
func linkingBox(run *reformulate.Run) (polytope, error) {
	f := run.Form
	var ends [2][]float64
	for _, j := range f.Linking {
		for end, bound := range [2]float64{f.Lower[j], f.Upper[j]} {
			if math.Abs(bound) > farthest {
				p, sign := f.HighPoint(), float64(1-2*end)
				clear(p.Cost)
				p.Cost[j] = sign
				solution, err := milp.SolveLP(run.Context(), run.Engine, p, milp.Limits{})
				if err != nil {
					return polytope{}, err
				}
				if solution.Status != milp.Optimal || math.Abs(solution.Objective) > farthest {
					return polytope{}, errHandOver
				}
				bound = sign * (solution.Objective - rangeMargin*(1+math.Abs(solution.Objective)))
			}
			ends[end] = append(ends[end], bound)
		}
	}
	return newBox(ends[0], ends[1]), nil
}
