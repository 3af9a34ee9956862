package experiment

import (
	"math"
	"slices"
	"strings"
)

// Results are the rows of an experiment. Its methods never change them.
type Results []Row

// Group is the rows that share the values of some keys.
type Group struct {
	// Values has one entry for each key.
	Values []string
	Rows   Results
}

// Filter returns the rows to keep. A method expression fits: rows.Filter(Row.Solved).
func (rs Results) Filter(keep func(Row) bool) Results {
	var kept Results
	for _, r := range rs {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// Where returns the rows whose [Row.Label] for a key is one of the values.
func (rs Results) Where(key string, values ...string) Results {
	return rs.Filter(func(r Row) bool { return slices.Contains(values, r.Label(key)) })
}

// GroupBy splits the rows by their [Row.Label] for the keys, in order of first appearance.
func (rs Results) GroupBy(keys ...string) []Group {
	var groups []Group
	position := map[string]int{}
	for _, r := range rs {
		values := make([]string, len(keys))
		for k, key := range keys {
			values[k] = r.Label(key)
		}
		id := strings.Join(values, "\x00")
		if _, seen := position[id]; !seen {
			position[id] = len(groups)
			groups = append(groups, Group{Values: values})
		}
		group := &groups[position[id]]
		group.Rows = append(group.Rows, r)
	}
	return groups
}

// Distinct returns the values of a key, in order of first appearance.
func (rs Results) Distinct(key string) []string {
	var values []string
	for _, g := range rs.GroupBy(key) {
		values = append(values, g.Values[0])
	}
	return values
}

// Solved counts the rows that are [Row.Solved].
func (rs Results) Solved() int { return len(rs.Filter(Row.Solved)) }

// Figures returns a [Row.Figure] of each row that has it. For [Seconds] and [CPUSeconds], a run that
// is not [Row.Finished] counts as its time limit, so that giving up early never looks fast.
func (rs Results) Figures(figure string) []float64 {
	var values []float64
	for _, r := range rs {
		if v := r.charged(figure); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// Mean is the arithmetic mean of [Results.Figures], or NaN if there are none.
func (rs Results) Mean(figure string) float64 { return mean(rs.Figures(figure)) }

// Max is the largest of [Results.Figures], or NaN if there are none.
func (rs Results) Max(figure string) float64 {
	if values := rs.Figures(figure); len(values) > 0 {
		return slices.Max(values)
	}
	return math.NaN()
}

// ShiftedMean is the [ShiftedGeometricMean] of [Results.Figures].
func (rs Results) ShiftedMean(figure string, shift float64) float64 {
	return ShiftedGeometricMean(rs.Figures(figure), shift)
}

// ShiftedGeometricMean is exp(mean of log(value + shift)) - shift, or NaN for no values.
// The shift keeps the smallest values from deciding the mean.
func ShiftedGeometricMean(values []float64, shift float64) float64 {
	logs := make([]float64, len(values))
	for i, v := range values {
		logs[i] = math.Log(v + shift)
	}
	if len(values) > 0 && slices.Min(values) == slices.Max(values) {
		return values[0] // exactly, where exp and log would leave noise
	}
	return math.Exp(mean(logs)) - shift
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
