package plots

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"stackelberg.example/bilevel/internal/numeric"
)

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
func (a axis) ticks(low, high float64, length vg.Length) []plot.Tick {
	var ticks []plot.Tick
	most := max(3, float64(length/36))
	switch {
	case a.names != nil:
		for k, name := range a.names {
			ticks = append(ticks, plot.Tick{Value: float64(k), Label: name})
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
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 10, 64)})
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

func logTicks(low, high, most float64) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	factors := []float64{1}
	if 3*decades <= most || decades < 2 {
		factors = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / most) {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); low <= v && v <= high {
				ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 6, 64)})
			}
		}
	}
	return ticks
}

// apply sets up one of gonum's axes.
func (a axis) apply(to *plot.Axis, low, high float64, length vg.Length) {
	// gonum leaves a wide gap beside a logarithmic axis, so it gets the shares of the way along one.
	to.Min, to.Max, to.Padding = 0, 1, 0
	ticks := a.ticks(low, high, length)
	for k := range ticks {
		ticks[k].Value = share(ticks[k].Value, low, high, a.log)
	}
	to.Tick.Marker = plot.ConstantTicks(ticks)
	to.Label.Text, to.Label.Padding = a.label, 5
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = lettering(labelSize).Font, ink
	to.Tick.Label.Font, to.Tick.Label.Color = lettering(smallSize).Font, ink
	to.LineStyle = draw.LineStyle{Color: ink, Width: 0.7}
	to.Tick.LineStyle, to.Tick.Length = to.LineStyle, 3.5
}

// slantIfCrowded turns the names of a horizontal axis when they would touch.
func (a axis) slantIfCrowded(to *plot.Axis, length vg.Length) {
	for _, name := range a.names {
		if to.Tick.Label.Width(name)+4 > length/vg.Length(len(a.names)) {
			to.Tick.Label.Rotation, to.Tick.Label.XAlign, to.Tick.Label.YAlign = math.Pi/5, draw.XRight, draw.YTop
		}
	}
}
