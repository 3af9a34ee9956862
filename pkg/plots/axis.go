package plots

import (
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

type tick struct {
	value float64
	label string
}

type axis struct {
	label string
	log   bool
	// whole keeps ticks on integers, and grounded starts the axis at zero if no value is below.
	whole, grounded bool
	// names, if set, label the positions 0, 1, ...
	names []string
	// leastPositive is where a logarithmic axis starts, or 0.
	leastPositive float64
}

func (a *axis) see(v float64) {
	if v > 0 && numeric.Finite(v) && (a.leastPositive == 0 || v < a.leastPositive) {
		a.leastPositive = v
	}
}

// padded turns the extent of the data into the range of the axis.
func (a axis) padded(low, high float64) (float64, float64) {
	const margin = 0.05
	switch {
	case a.log && a.leastPositive == 0:
		return 1, 10
	case a.log:
		factor := min(max(math.Pow(high/a.leastPositive, margin), 1.1), 10)
		return a.leastPositive / factor, high * factor
	case low > high:
		return 0, 1
	}
	room := margin * (high - low)
	if room <= 1e-9*math.Abs(low) {
		room = max(1, margin*math.Abs(low))
	}
	if a.grounded && low >= 0 {
		return 0, high + room
	}
	return low - room, high + room
}

// ticks returns about as many round values as fit in the given length.
func (a axis) ticks(low, high float64, length vg.Length) []tick {
	var ticks []tick
	most := max(3, float64(length/36))
	switch {
	case a.names != nil:
		for k, name := range a.names {
			ticks = append(ticks, tick{value: float64(k), label: name})
		}
		return ticks
	case a.log && high/low >= 5:
		return logTicks(low, high, most)
	}
	step := roundAbove((high - low) / most)
	if a.whole {
		step = max(step, 1)
	}
	first := math.Ceil(low / step)
	for k := range int(math.Floor(high/step)-first) + 1 {
		v := (first+float64(k))*step + 0
		ticks = append(ticks, tick{value: v, label: strconv.FormatFloat(v, 'g', 10, 64)})
	}
	return ticks
}

// roundAbove is the least of 1, 2 or 5 times a power of ten that is not below v.
func roundAbove(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= v {
			return factor * power
		}
	}
	return 10 * power
}

func logTicks(low, high, most float64) []tick {
	decades := math.Log10(high) - math.Log10(low)
	factors := []float64{1}
	if 3*decades <= most || decades < 2 {
		factors = []float64{1, 2, 5}
	}
	var ticks []tick
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / most) {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); low <= v && v <= high {
				ticks = append(ticks, tick{value: v, label: strconv.FormatFloat(v, 'g', 6, 64)})
			}
		}
	}
	return ticks
}
