package experiment

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Shift is the usual shift, in seconds, of a geometric mean of times.
const Shift = 0.1

// absent stands in a table for a figure that does not exist.
const absent = "–"

// Column is a heading, and how to sum up a group of rows beneath it.
type Column struct {
	Title string
	Cell  func(Results) string
}

// SolvedColumn shows how many runs were solved, as "7/10".
func SolvedColumn() Column {
	return Column{"solved", func(rs Results) string { return fmt.Sprintf("%d/%d", rs.Solved(), len(rs)) }}
}

// CountColumn shows how many runs meet a condition, such as [Row.Finished].
func CountColumn(title string, counts func(Row) bool) Column {
	return Column{title, func(rs Results) string { return strconv.Itoa(len(rs.Filter(counts))) }}
}

// MeanColumn shows [Results.Mean].
func MeanColumn(title, figure string) Column {
	return Column{title, func(rs Results) string { return Number(rs.Mean(figure)) }}
}

// MaxColumn shows [Results.Max].
func MaxColumn(title, figure string) Column {
	return Column{title, func(rs Results) string { return Number(rs.Max(figure)) }}
}

// ShiftedMeanColumn shows [Results.ShiftedMean].
func ShiftedMeanColumn(title, figure string, shift float64) Column {
	return Column{title, func(rs Results) string { return Number(rs.ShiftedMean(figure, shift)) }}
}

// Table has a line for each group of [Results.GroupBy]: the values of the keys, then the columns.
func (rs Results) Table(keys []string, columns ...Column) Table {
	t := Table{Header: slices.Clone(keys)}
	for _, c := range columns {
		t.Header = append(t.Header, c.Title)
	}
	for _, g := range rs.GroupBy(keys...) {
		line := g.Values
		for _, c := range columns {
			line = append(line, c.Cell(g.Rows))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

// Pivot has a line for each value of one key and a column for each value of another. The cell's title is its caption.
func (rs Results) Pivot(down, across string, cell Column) Table {
	var columns []Column
	for _, value := range rs.Distinct(across) {
		columns = append(columns, Column{value, func(line Results) string {
			if runs := line.Where(across, value); len(runs) > 0 {
				return cell.Cell(runs)
			}
			return absent
		}})
	}
	t := rs.Table([]string{down}, columns...)
	t.Caption = cell.Title
	return t
}

// Summary is the usual table, by the given keys and then by solver: runs solved,
// the shifted geometric mean and the mean of the time, and the mean number of nodes.
func (rs Results) Summary(keys ...string) Table {
	if !slices.Contains(keys, BySolver) {
		keys = slices.Concat(keys, []string{BySolver})
	}
	return rs.Table(keys, SolvedColumn(), ShiftedMeanColumn("shifted mean s", Seconds, Shift),
		MeanColumn("mean s", Seconds), MeanColumn("mean nodes", Nodes))
}

// Listing has a line for each run.
func (rs Results) Listing() Table {
	t := Table{Header: []string{ByInstance, BySolver, ByStatus, Objective, Bound, Nodes, Seconds}}
	value := func(v float64) string {
		if math.IsNaN(v) {
			return absent
		}
		return strconv.FormatFloat(v+0, 'g', 9, 64)
	}
	for _, r := range rs {
		t.Rows = append(t.Rows, []string{r.Instance, r.Solver, string(r.Status), value(r.Objective), value(r.Bound),
			Number(r.Figure(Nodes)), Number(r.Seconds)})
	}
	return t
}

// Number formats a figure for a table: whole numbers in full, others to three digits, and NaN as a dash.
func Number(v float64) string {
	size := math.Abs(v)
	switch {
	case math.IsNaN(v):
		return absent
	case v == math.Round(v), size >= 99.95:
		return strconv.FormatFloat(v+0, 'f', 0, 64)
	case size < 1e-5:
		return strconv.FormatFloat(v, 'e', 2, 64)
	}
	return strconv.FormatFloat(v, 'f', 2-int(math.Floor(math.Log10(size*1.0005))), 64)
}
