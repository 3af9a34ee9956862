package experiment

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/model"
)

// field is one column of a results file.
type field struct {
	name string
	get  func(*Row) string
	set  func(*Row, string) error
}

var fixedFields = []field{
	textField(ByInstance, func(r *Row) *string { return &r.Instance }),
	textField(BySolver, func(r *Row) *string { return &r.Solver }),
	textField(ByStatus, func(r *Row) *string { return (*string)(&r.Status) }),
	numberField(Objective, -1, func(r *Row) *float64 { return &r.Objective }),
	numberField(Bound, -1, func(r *Row) *float64 { return &r.Bound }),
	{Nodes, func(r *Row) string { return strconv.FormatInt(r.Nodes, 10) }, func(r *Row, cell string) (err error) {
		if r.Nodes, err = strconv.ParseInt(cell, 10, 64); err != nil {
			return fmt.Errorf("%q is not a whole number", cell)
		}
		return nil
	}},
	numberField(Seconds, 6, func(r *Row) *float64 { return &r.Seconds }),
	numberField(CPUSeconds, 6, func(r *Row) *float64 { return &r.CPUSeconds }),
	numberField(PeakMB, 6, func(r *Row) *float64 { return &r.PeakMB }),
	numberField("time_limit", -1, func(r *Row) *float64 { return &r.TimeLimit }),
	choiceField("sense", "min", "max", model.Maximize, func(r *Row) *model.Sense { return &r.Sense }),
	choiceField("ties", "optimistic", "pessimistic", true, func(r *Row) *bool { return &r.Pessimistic }),
	textField("algorithm", func(r *Row) *string { return &r.Algorithm }),
	textField("engine", func(r *Row) *string { return &r.Engine }),
	textField("note", func(r *Row) *string { return &r.Note }),
	textField("versions", func(r *Row) *string { return &r.Versions }),
	textField("machine", func(r *Row) *string { return &r.Machine }),
	textField("host", func(r *Row) *string { return &r.Host }),
	textField("hash", func(r *Row) *string { return &r.Hash }),
	textField("key", func(r *Row) *string { return &r.Key }),
}

func textField(name string, at func(*Row) *string) field {
	return field{name, func(r *Row) string { return textfile.Defuse(*at(r)) }, func(r *Row, cell string) error {
		*at(r) = restore(cell)
		return nil
	}}
}

// numberField keeps so many significant digits, and all of them for -1.
func numberField(name string, digits int, at func(*Row) *float64) field {
	return field{name, func(r *Row) string { return formatNumber(*at(r), digits) }, func(r *Row, cell string) (err error) {
		*at(r), err = parseNumber(cell)
		return err
	}}
}

// choiceField stores one word for the zero value and another for the only other value.
func choiceField[T comparable](name, zeroWord, otherWord string, other T, at func(*Row) *T) field {
	get := func(r *Row) string {
		if *at(r) == other {
			return otherWord
		}
		return zeroWord
	}
	return field{name, get, func(r *Row, cell string) error {
		if cell == otherWord {
			*at(r) = other
		} else if cell != zeroWord {
			return fmt.Errorf("%q is neither %s nor %s", cell, zeroWord, otherWord)
		}
		return nil
	}}
}

func labelField(name string) field {
	return field{labelPrefix + name, func(r *Row) string { return textfile.Defuse(r.Labels[name]) }, func(r *Row, cell string) error {
		if cell != "" {
			put(&r.Labels, name, restore(cell))
		}
		return nil
	}}
}

func statField(name string) field {
	get := func(r *Row) string {
		if v, ok := r.Stats[name]; ok && math.IsNaN(v) {
			return "NaN" // an empty cell would read back as a counter at 0
		} else if ok {
			return formatNumber(v, -1)
		}
		return ""
	}
	return field{statPrefix + name, get, func(r *Row, cell string) error {
		v, err := parseNumber(cell)
		if cell != "" {
			put(&r.Stats, name, v)
		}
		return err
	}}
}

func put[V any](m *map[string]V, key string, value V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = value
}

func formatNumber(v float64, digits int) string {
	if math.IsNaN(v) {
		return ""
	}
	return textfile.Defuse(strings.TrimPrefix(strconv.FormatFloat(v+0, 'g', digits, 64), "+"))
}

func parseNumber(cell string) (float64, error) {
	if cell == "" {
		return math.NaN(), nil
	}
	v, err := strconv.ParseFloat(restore(cell), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", cell)
	}
	return v, nil
}

// restore undoes [textfile.Defuse].
func restore(cell string) string {
	if text, ok := strings.CutPrefix(cell, "'"); ok && textfile.Defuse(text) == cell {
		return text
	}
	return cell
}
