package spatial

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name is the method's, and Description says what it does.
const (
	Name        = "spatial"
	Description = "branch and bound on the follower's optimality and on the ranges of the products' factors"
)

const (
	// afterthought is how many nodes still look for a better point once a proof is out of reach.
	afterthought = 3000
	// deepest is how far below the number of columns and pairs the tree may go.
	deepest = 300
)

var errHopeless = errors.New("no proof is possible")

// search is what the workers share.
type search struct {
	run     *reformulate.Run
	program *products.Program
	// integerBlocks are those that need cuts from replies.
	integerBlocks []integerBlock
	// curved says that some products remain.
	curved bool

	mu sync.Mutex
	// lacking is a factor for whose missing bound a node was dropped, and lackingBound the least bound of such nodes.
	lacking      string
	lackingBound float64
	nodesSince   int
}

// Solve is like [solve.Algorithm.Search]. No continuous decision may stand in the rows of an integer block.
func Solve(run *reformulate.Run, statement *products.Statement) (solve.Verdict, error) {
	found, err := products.ExamineSides(run.Context(), run.Engine, statement)
	if err != nil {
		return solve.Unproved, err
	}
	s := &search{run: run, program: products.Lift(statement, found), integerBlocks: integerBlocks(statement), lackingBound: math.Inf(1)}
	run.Count("cancelled products", float64(s.program.Cancelled))
	s.curved = slices.ContainsFunc(s.program.Products, func(q products.Product) bool { return q.Use != products.Implied })
	nodes := tree.NewSearch(s.program.Problem)
	for range max(run.Options.Threads, 1) {
		lp, err := run.Engine.Load(s.program.Problem)
		if err != nil {
			return solve.Unproved, err
		}
		defer lp.Close()
		c := newClient(s, lp)
		defer c.improver.close()
		w := nodes.AddWorker(lp, c)
		w.ReportsPruned = run.Tracing()
		defer func() { run.Count(method.Iterations, float64(w.Iterations)) }()
	}
	return s.conclude(nodes.Run(run.Context()))
}

func (s *search) conclude(bound float64, err error) (solve.Verdict, error) {
	if errors.Is(err, errHopeless) {
		err = nil
	}
	if err == nil && bound >= s.cutoff() {
		return solve.Exhausted, nil
	}
	verdict, err := method.Conclude(s.run, bound, err)
	if verdict == solve.Unproved && s.lackingBound < s.cutoff() {
		s.run.SetNote(fmt.Sprintf("no proof: a product needs a bound on %s, and none is given or follows from the rows; %s", s.lacking, remedy))
	} else if verdict == solve.Unproved && err == nil {
		s.run.SetNote("no proof: some nodes could not be settled, because of numerical trouble or an optimum that is not attained")
	}
	return verdict, err
}

var remedy = fmt.Sprintf("give it one of at most %g in size, which for a dual is a row of the leader", products.LargestBound)

func (s *search) cutoff() float64 {
	if s.curved {
		return method.NearCutoff(s.run)
	}
	return s.run.Cutoff()
}

// dropFor gives a node up for want of a bound on a column.
func (s *search) dropFor(w *tree.Worker, col int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w.Bound < s.lackingBound {
		s.lacking, s.lackingBound = s.program.Describe(col), w.Bound
	}
	w.Close(tree.Dropped)
}

// hopeless counts a node, and reports whether the search has gone on long enough without the chance of a proof.
func (s *search) hopeless() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lackingBound < s.cutoff() {
		s.nodesSince++
	}
	return s.nodesSince > afterthought
}

// rowsHold reports whether a point meets the products that stand in rows.
func (s *search) rowsHold(x []float64) bool {
	return !slices.ContainsFunc(s.program.Products, func(q products.Product) bool { return q.Use == products.InRow && broken(q, x, exact) })
}

// change is the one that makes an end tight.
func (s *search) change(e products.End) tree.Change {
	index := e.Index
	if e.IsRow {
		index += len(s.program.Problem.Cost)
	}
	if e.Upper {
		return tree.AtLeast(index, e.Value)
	}
	return tree.AtMost(index, e.Value)
}

func (s *search) label(index int) string {
	switch n := len(s.program.Problem.Cost); {
	case index < len(s.run.Form.Cost):
		return s.run.Form.Name(index)
	case index < n:
		return fmt.Sprintf("column %d", index)
	default:
		return fmt.Sprintf("row %d", index-n)
	}
}

// client is one worker's.
type client struct {
	method.Reporter
	*search
	lp       milp.Model
	improver improver
	replies  [][]*reply // per integer block
	history  []record   // per pair, then per column
	overall  record
	node     nodeState
}

func newClient(s *search, lp milp.Model) *client {
	return &client{Reporter: method.Reporter{Run: s.run, Label: s.label}, search: s, lp: lp, improver: improver{search: s},
		replies: make([][]*reply, len(s.integerBlocks)), history: make([]record, len(s.program.Pairs)+len(s.program.Problem.Cost))}
}

func (c *client) Cutoff() float64 { return c.cutoff() }

func (c *client) Start(w *tree.Worker) error {
	if c.hopeless() {
		return errHopeless
	}
	c.node.reset()
	return c.Reporter.Start(w)
}

func (c *client) Finish(w *tree.Worker, fate tree.Fate) {
	c.learn(w, fate)
	c.Reporter.Finish(w, fate)
}
