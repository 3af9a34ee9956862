package network

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// checkWork is about what the run's check of a point costs, in scans of each arc.
const checkWork = 200

// keeper holds the best decision. The run's check of a point costs as much as many replies by a
// network method, so a decision is offered only once the search has worked for as long.
type keeper struct {
	run  *reformulate.Run
	game *structure.NetworkGame
	// step divides every cost, less the game's offset. It is 0 if no number does.
	step float64
	// reply gives the follower's flow on each arc.
	reply func(raised []int) ([]float64, error)

	threshold atomic.Uint64 // the bits of the cutoff
	work      atomic.Int64  // since the last offer

	mu      sync.Mutex
	cost    float64
	raised  []int
	pending bool
}

func newKeeper(run *reformulate.Run, game *structure.NetworkGame, step float64, reply func([]int) ([]float64, error)) *keeper {
	k := &keeper{run: run, game: game, step: step, reply: reply}
	cutoff := run.Cutoff()
	if step > 0 { // the cost of a start is the multiple just above the run's cutoff
		cutoff = game.Offset + step*(math.Floor((cutoff-game.Offset)/step)+1)
	}
	k.setCost(cutoff)
	return k
}

// stepOf is the greatest number that divides all finite values, or 0 if it is too small to tell from rounding.
func stepOf(values []float64) float64 {
	values = slices.DeleteFunc(values, func(v float64) bool { return math.IsInf(v, 0) })
	if factor, ok := numeric.IntegerScale(values); ok && 1/factor > 100*numeric.Optimality {
		return 1 / factor
	}
	return 0
}

func (k *keeper) setCost(cost float64) {
	k.cost = cost
	k.threshold.Store(math.Float64bits(numeric.Cutoff(cost, k.step)))
}

// cutoff is the bound from which nothing beats the best decision.
func (k *keeper) cutoff() float64 { return math.Float64frombits(k.threshold.Load()) }

// best is the cost of the best decision, or +Inf.
func (k *keeper) best() float64 {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.cost
}

// keep takes a decision that the leader's rows allow, and that costs no more than stated.
func (k *keeper) keep(raised []int, cost float64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if cost < k.cost {
		k.setCost(cost)
		k.raised, k.pending = slices.Clone(raised), true
	}
}

// prove passes on a bound for the decisions that beat the best one.
func (k *keeper) prove(bound float64) {
	if k.step > 0 {
		steps := (bound - k.game.Offset) / k.step
		bound = k.game.Offset + k.step*math.Ceil(steps-numeric.Slack(math.Abs(steps)))
	}
	bound = min(bound, k.best())
	if numeric.Finite(bound) {
		k.run.RaiseBound(bound)
	}
}

// worked counts scanned arcs, and offers the best decision when that is due: at once, if a limit or an observer waits for it.
func (k *keeper) worked(arcs int) error {
	awaited := k.run.Tracing() || k.run.Options.NodeLimit > 0 || k.run.Options.Gap > 0
	if k.work.Add(int64(arcs)) < checkWork*int64(len(k.game.Arcs)) && !awaited {
		return k.run.Err()
	}
	return k.offer()
}

// offer hands the best decision to the run, unless it has it.
func (k *keeper) offer() error {
	k.mu.Lock()
	raised, pending := k.raised, k.pending
	k.pending = false
	k.mu.Unlock()
	if !pending {
		return k.run.Err()
	}
	k.work.Store(0)
	flow, err := k.reply(raised)
	if err == nil {
		_, err = k.run.Offer(k.game.Point(raised, flow))
	}
	return err
}

// conclude ends a search that has left nothing better than the best decision.
func (k *keeper) conclude() (solve.Verdict, error) {
	if err := k.offer(); err != nil {
		return solve.Unproved, err
	}
	if k.run.Cutoff() > k.cost+numeric.Slack(math.Abs(k.cost)) {
		k.run.SetNote("no proof, because the best decision costs more than the search relied on")
		return solve.Unproved, nil
	}
	return solve.Exhausted, nil
}

// marked turns a list of binaries into a test of whether they close an arc.
func marked(game *structure.NetworkGame, raised []int) func(bans []int) bool {
	isRaised := make([]bool, len(game.Leader.Cost))
	for _, x := range raised {
		isRaised[x] = true
	}
	return func(bans []int) bool { return slices.ContainsFunc(bans, func(x int) bool { return isRaised[x] }) }
}
