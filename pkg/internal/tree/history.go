package tree

import (
	"math"
	"sync/atomic"

	"stackelberg.example/bilevel/pkg/milp"
)

// mean is a running average that workers share. A race loses one sample at worst.
type mean struct {
	bits  atomic.Uint64
	count atomic.Uint32
}

// memory is the number of samples from which older ones fade.
const memory = 50

func (m *mean) value() float64 { return math.Float64frombits(m.bits.Load()) }

func (m *mean) add(sample float64) {
	count := m.count.Load()
	if count < memory {
		count = m.count.Add(1)
	}
	old := m.value()
	m.bits.Store(math.Float64bits(old + (sample-old)/float64(count)))
}

// effect is what branching one way on one variable has done so far.
type effect struct {
	gain       mean // of the bound, per unit of distance
	deductions mean // bounds that propagation tightened
}

// history has the effects of branching down and up on each variable. The last entry is over all of them.
type history [][2]effect

// deadEnd is the number of deductions that an infeasible child counts as.
const deadEnd = 50

func (h history) record(index int, distance, parent float64, child milp.Solution, cutoff float64, deductions int) {
	way := 0
	if distance > 0 {
		way = 1
	}
	value := child.Bound
	if child.Status == milp.Infeasible {
		value, deductions = cutoff, deductions+deadEnd
	}
	own, all := &h[index][way], &h[len(h)-1][way]
	own.deductions.add(float64(deductions))
	if gain := max(value-parent, 0) / max(math.Abs(distance), leastMove); gain-gain == 0 {
		own.gain.add(gain)
		if all.gain.count.Load() < memory || own.gain.count.Load() < 4 {
			all.gain.add(gain)
		}
	}
}

// estimate predicts the gain of branching one way.
func (h history) estimate(index, way int, distance float64) float64 {
	e := &h[index][way]
	if e.gain.count.Load() == 0 {
		e = &h[len(h)-1][way]
	}
	return e.gain.value() * distance
}

func (h history) samples(index int) int {
	return int(min(h[index][0].deductions.count.Load(), h[index][1].deductions.count.Load()))
}

func (h history) deductions(index int) float64 {
	return (1 + h[index][0].deductions.value()) * (1 + h[index][1].deductions.value())
}
