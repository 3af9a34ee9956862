package experiment

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
)

// formatVersion is in the first column of every row. Adding a column does not
// change it, since readers skip those they do not know; changing a meaning does.
const formatVersion = 1

const (
	formatColumn = "format"
	labelPrefix  = "label:"
	statPrefix   = "stat:"
)

// Load reads a results file.
func Load(path string) (Results, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rows, nil
}

// Save writes a results file, whole or not at all.
func (rs Results) Save(path string) error { return atomicfile.WriteFile(path, rs.CSV()) }

// CSV is the text of a results file. Text that a spreadsheet would run
// as a formula gets a leading apostrophe, which [Parse] takes off again.
func (rs Results) CSV() []byte {
	labels, stats := map[string]string{}, map[string]float64{}
	for _, r := range rs {
		maps.Copy(labels, r.Labels)
		maps.Copy(stats, r.Stats)
	}
	fields := slices.Clone(fixedFields)
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		fields = append(fields, labelField(name))
	}
	for _, name := range slices.Sorted(maps.Keys(stats)) {
		fields = append(fields, statField(name))
	}
	records := [][]string{{formatColumn}}
	for _, f := range fields {
		records[0] = append(records[0], f.name)
	}
	for i := range rs {
		record := []string{strconv.Itoa(formatVersion)}
		for _, f := range fields {
			record = append(record, f.get(&rs[i]))
		}
		records = append(records, record)
	}
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(records) // a bytes.Buffer does not fail
	return b.Bytes()
}

// Parse reads the text of a results file, written by this release or an earlier one.
func Parse(data []byte) (Results, error) {
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff"))))
	header, err := reader.Read()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, name := range []string{formatColumn, ByInstance, BySolver, ByStatus} {
		if !slices.Contains(header, name) {
			return nil, fmt.Errorf("line 1: not a results file: it has no column %q", name)
		}
	}
	fields := make([]field, len(header))
	for j, name := range header {
		if slices.Index(header, name) < j {
			return nil, fmt.Errorf("line 1: two columns are called %q", name)
		}
		fields[j] = fieldNamed(name)
	}
	var rows Results
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		nan := math.NaN()
		row := Row{Objective: nan, Bound: nan, Seconds: nan, CPUSeconds: nan, PeakMB: nan}
		for j, f := range fields {
			if err := f.set(&row, record[j]); err != nil {
				line, _ := reader.FieldPos(j)
				return nil, fmt.Errorf("line %d, column %q: %w", line, header[j], err)
			}
		}
		rows = append(rows, row)
	}
}

func fieldNamed(name string) field {
	if label, ok := strings.CutPrefix(name, labelPrefix); ok {
		return labelField(label)
	}
	if stat, ok := strings.CutPrefix(name, statPrefix); ok {
		return statField(stat)
	}
	if j := slices.IndexFunc(fixedFields, func(f field) bool { return f.name == name }); j >= 0 {
		return fixedFields[j]
	}
	return field{set: func(_ *Row, cell string) error {
		if name == formatColumn && cell != strconv.Itoa(formatVersion) {
			return fmt.Errorf("the format is %q, and this release reads format %d: a newer release may read it", cell, formatVersion)
		}
		return nil
	}}
}
