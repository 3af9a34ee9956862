package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// mooreBardTable is a figure for each class and variant.
type mooreBardTable [10][8]float64

// The paper's Tables III to VI. Its dashes are zeros.
var (
	mooreBardSeconds = mooreBardTable{
		{5, 1, 3, 1, 3, 1, 3, 1}, {210, 1, 1, 1, 1, 1, 1, 1},
		{186, 27, 105, 17, 49, 12, 35, 9}, {73, 5, 5, 4, 6, 5, 5, 4},
		{678, 77, 837, 70, 683, 57, 730, 50}, {244, 46, 113, 41, 99, 36, 97, 32},
		{170, 42, 33, 28, 41, 38, 28, 24}, {634, 178, 422, 175, 89, 72, 84, 66},
		{366, 103, 235, 81, 118, 78, 107, 59}, {730, 272, 454, 311, 123, 123, 118, 118},
	}
	mooreBardNodes = mooreBardTable{
		{86, 21, 56, 18, 51, 21, 49, 18}, {250, 12, 10, 8, 14, 12, 10, 8},
		{541, 60, 313, 54, 169, 32, 166, 26}, {243, 11, 11, 8, 12, 10, 10, 7},
		{483, 49, 415, 42, 343, 26, 362, 20}, {380, 40, 239, 35, 225, 27, 223, 24},
		{90, 15, 15, 11, 13, 11, 9, 6}, {366, 115, 249, 117, 51, 40, 47, 37},
		{136, 30, 84, 25, 41, 20, 38, 15}, {128, 42, 70, 40, 30, 30, 27, 27},
	}
	mooreBardBestNode = mooreBardTable{
		{60, 19, 56, 18, 49, 19, 48, 18}, {44, 10, 10, 8, 12, 10, 10, 8},
		{212, 33, 201, 28, 148, 27, 146, 23}, {10, 7, 6, 6, 7, 7, 6, 6},
		{78, 26, 60, 22, 62, 20, 57, 16}, {216, 23, 216, 21, 209, 22, 208, 21},
		{59, 8, 8, 5, 10, 8, 8, 5}, {94, 90, 36, 96, 46, 34, 44, 34},
		{107, 26, 74, 23, 38, 17, 37, 14}, {36, 20, 27, 20, 20, 20, 20, 20},
	}
	mooreBardShortfall = mooreBardTable{
		1: {4}, 2: {0, 0, 21, 662, 0, 0, 21, 662}, 4: {58, 15, 0, 15, 4, 23, 4, 23}, 5: {2, 4, 4, 4, 4, 4, 4, 4},
		6: {0, 17, 18, 18, 17, 17, 18, 18}, 7: {29770, 0.08, 29770, 0.08, 0.08, 0.08, 0.08, 0.08},
	}
	mooreBardFailures = [8]float64{4, 5, 6, 8, 4, 5, 6, 8}
)

// MooreBardTables lays out results of [MooreBard] as the paper's Tables III, IV, V
// and VI, in that order. Each cell has the paper's figure in brackets after ours.
func MooreBardTables(rows experiment.Results) [4]experiment.Table {
	best := map[string]float64{}
	for _, instance := range rows.GroupBy(experiment.ByInstance) {
		best[instance.Values[0]] = instance.Rows.Max(experiment.Objective)
	}
	// As in the paper, a run that the node limit stopped short of the best value is a failure too.
	missed := rows.Filter(func(r experiment.Row) bool {
		return !(r.Objective >= best[r.Instance]-numeric.Slack(math.Abs(best[r.Instance])))
	})
	mean := func(figure string, unit float64) func(experiment.Results) float64 {
		return func(runs experiment.Results) float64 {
			return meanOf(runs, func(r experiment.Row) float64 { return unit * r.Figure(figure) })
		}
	}
	// Formula (5) averages over the problems on which a variant missed the best value found by any.
	shortfall := func(runs experiment.Results) float64 {
		cell := missed.Where("class", runs[0].Label("class")).Where(experiment.BySolver, runs[0].Solver)
		return meanOf(cell, func(r experiment.Row) float64 {
			return 100 * (best[r.Instance] - r.Objective) / math.Abs(best[r.Instance])
		})
	}
	tables := [4]experiment.Table{
		mooreBardSeconds.beside(rows, "Table III. Mean time: our milliseconds (the paper's seconds on an IBM 3081-D)", mean(experiment.Seconds, 1000)),
		mooreBardNodes.beside(rows, "Table IV. Mean number of nodes: ours (the paper's)", mean(experiment.Nodes, 1)),
		mooreBardBestNode.beside(rows, "Table V. Mean number of nodes to the final point: ours (the paper's)", mean("best_node", 1)),
		mooreBardShortfall.beside(rows, "Table VI. Mean shortfall in percent where the best value was missed: ours (the paper's)", shortfall),
	}
	failures := []string{"failures"}
	for k, published := range mooreBardFailures {
		failures = append(failures, withPublished(float64(len(missed.Where(experiment.BySolver, strconv.Itoa(k+1)))), published))
	}
	tables[2].Rows = append(tables[2].Rows, failures)
	return tables
}

func (published *mooreBardTable) beside(rows experiment.Results, caption string, ours func(experiment.Results) float64) experiment.Table {
	table := experiment.Table{Caption: caption, Header: []string{"class", "variant 1", "2", "3", "4", "5", "6", "7", "8"}}
	for c, figures := range published {
		line := []string{strconv.Itoa(c + 1)}
		class := rows.Where("class", line[0])
		if len(class) == 0 {
			continue
		}
		for k, figure := range figures {
			value := math.NaN()
			if runs := class.Where(experiment.BySolver, strconv.Itoa(k+1)); len(runs) > 0 {
				value = ours(runs)
			}
			line = append(line, withPublished(value, figure))
		}
		table.Rows = append(table.Rows, line)
	}
	return table
}

// meanOf leaves out NaN, and is zero for no values.
func meanOf(rows experiment.Results, figure func(experiment.Row) float64) float64 {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r experiment.Row) bool { return math.IsNaN(figure(r)) })
	mean := 0.0
	for _, r := range rows {
		mean += figure(r) / float64(len(rows))
	}
	return mean
}

// withPublished writes our figure about as coarsely as the paper writes its own.
func withPublished(ours, published float64) string {
	if ours >= 1 {
		return fmt.Sprintf("%.0f (%v)", ours, published)
	}
	return fmt.Sprintf("%.1g (%v)", ours, published)
}
