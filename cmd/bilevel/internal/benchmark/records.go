package benchmark

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
)

// record is a line of a table, by column.
type record map[string]string

// readRecords reads a table as a spreadsheet may have saved it, and returns each record's line number too.
func readRecords(r io.Reader) (records []record, numbers []int, err error) {
	var text strings.Builder
	lines := textfile.NewLines(r)
	for lines.Next() {
		text.WriteString(string(lines.Text) + "\n")
	}
	if err := lines.Err(); err != nil {
		return nil, nil, &format.Error{Line: lines.FailedAt, Err: err}
	}
	table := csv.NewReader(strings.NewReader(text.String()))
	table.FieldsPerRecord = -1
	if first := strings.IndexAny(text.String(), ",;\t"); first >= 0 {
		table.Comma = rune(text.String()[first])
	}
	var header []string
	for {
		cells, err := table.Read()
		if errors.Is(err, io.EOF) {
			return records, numbers, nil
		} else if err != nil {
			return nil, nil, err
		}
		switch number, _ := table.FieldPos(0); {
		case strings.TrimSpace(strings.Join(cells, "")) == "":
		case header == nil:
			header = cells
		case len(cells) != len(header):
			return nil, nil, &format.Error{Line: number, Err: fmt.Errorf("there are %d cells, and %d in the heading", len(cells), len(header))}
		default:
			line := record{}
			for j, name := range header {
				line[strings.Join(strings.Fields(strings.ToLower(name)), "_")] = strings.TrimSpace(cells[j])
			}
			records, numbers = append(records, line), append(numbers, number)
		}
	}
}

func (r record) has(column string) bool {
	_, found := r[column]
	return found
}

func (r record) number(column string) (float64, error) {
	v, err := strconv.ParseFloat(r[column], 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%s is %q, which is not a number", column, r[column])
	}
	return v, nil
}

func (r record) seconds(column string) (float64, error) {
	v, err := r.number(column)
	if v < 0 {
		return 0, fmt.Errorf("%s is %q, which is not a time", column, r[column])
	}
	return v, err
}
