package solution

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// WriteCSV writes a result's point with one row per variable: its family, its level (or "dual"), its index in columns, and its value.
// Text that a spreadsheet would run as a formula gets a leading apostrophe. It is an error if there is no point.
func WriteCSV(out io.Writer, r *solve.Result) error {
	if err := checkResult(r); err != nil {
		return err
	}
	if r.Point == nil {
		return blame.Errorf(0, "the result is %s and has no point", r.Status)
	}
	families := r.Problem.Families()
	header, places := csvHeader(families)
	records, isDual := make([][]string, len(r.Point)), r.Problem.IsDual()
	for f, family := range families {
		for k, v := range family.Vars {
			record := make([]string, len(header))
			record[0], record[1], record[len(header)-1] = textfile.Defuse(family.Name), r.Problem.Vars[v].Level.String(), textfile.FormatNumber(r.Point[v])
			if isDual[v] {
				record[1] = "dual"
			}
			for part, text := range family.Index[k] {
				record[places[f][part]] = textfile.Defuse(text)
			}
			records[v] = record
		}
	}
	for k, heading := range header {
		header[k] = textfile.Defuse(heading)
	}
	return csv.NewWriter(out).WriteAll(append([][]string{header}, records...))
}

// csvHeader gives index parts of the same heading one column, and returns the columns of each family.
func csvHeader(families []model.Family) (header []string, places [][]int) {
	header, places = []string{"variable", "level"}, make([][]int, len(families))
	column := func(heading string) int {
		return slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(h, heading) })
	}
	for f, family := range families {
		for _, heading := range family.Headings {
			heading = columns.Fresh(heading, func(h string) bool {
				return strings.EqualFold(h, "value") || slices.Contains(append([]int{0, 1}, places[f]...), column(h))
			})
			if column(heading) < 0 {
				header = append(header, heading)
			}
			places[f] = append(places[f], column(heading))
		}
	}
	return append(header, "value"), places
}
