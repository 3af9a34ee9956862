package table

import (
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"
)

// exactIntegers is the size up to which a float64 holds every integer.
const exactIntegers = 1 << 53

var truths = map[string]bool{"1": true, "true": true, "yes": true, "0": false, "false": false, "no": false}

// ReadStructs reads a table into a struct for each row. The columns are those of [FromStructs].
func ReadStructs[Row any](in io.Reader, origin string) ([]Row, error) {
	layout, err := layoutOf(reflect.TypeFor[Row]())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", origin, err)
	}
	t, err := Read(in, origin, layout)
	if err != nil {
		return nil, err
	}
	rows := make([]Row, t.Len())
	header, fields := columnsOf(reflect.TypeFor[Row]())
	for k, field := range fields {
		column, err := t.Column(header[k])
		if err != nil {
			return nil, err
		}
		for i := range rows {
			if err := t.fill(reflect.ValueOf(&rows[i]).Elem().FieldByIndex(field.Index), i, column); err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}

// layoutOf lists columns of text as keys, so that they have no say in the decimal mark.
func layoutOf(row reflect.Type) (layout Layout, err error) {
	if row.Kind() != reflect.Struct {
		return layout, fmt.Errorf("a row is read into a struct, and not into %s", row)
	}
	header, fields := columnsOf(row)
	if header == nil {
		return layout, fmt.Errorf("%s has no exported field; start the names of its columns with a capital", row)
	}
	for k, field := range fields {
		switch v, err := reflect.Zero(row).FieldByIndexErr(field.Index); {
		case err != nil:
			return layout, fmt.Errorf("the field %s lies behind a pointer", field.Name)
		case v.Kind() == reflect.String, v.Kind() == reflect.Bool:
			layout.Keys = append(layout.Keys, header[k])
		case v.CanFloat(), v.CanInt(), v.CanUint():
			layout.Columns = append(layout.Columns, header[k])
		default:
			return layout, fmt.Errorf("the field %s is a %s, and must be a string, a number or a bool", field.Name, field.Type)
		}
	}
	return layout, nil
}

func (t *Table) fill(field reflect.Value, row, column int) error {
	cell, fits := string(t.Cell(row, column)), true
	switch field.Kind() {
	case reflect.String:
		field.SetString(cell)
	case reflect.Bool:
		var truth bool
		truth, fits = truths[strings.ToLower(cell)]
		field.SetBool(truth)
	default:
		v, err := t.Number(row, column)
		if err != nil {
			return err
		}
		fits = setNumber(field, v)
	}
	if !fits {
		return fmt.Errorf("%s: %.40q does not fit a field of type %s", t.Place(row, column), cell, field.Type())
	}
	return nil
}

func setNumber(field reflect.Value, v float64) (fits bool) {
	switch whole := v == math.Trunc(v) && math.Abs(v) < exactIntegers; {
	case field.CanFloat() && !field.OverflowFloat(v):
		field.SetFloat(v)
	case field.CanInt() && whole && !field.OverflowInt(int64(v)):
		field.SetInt(int64(v))
	case field.CanUint() && whole && v >= 0 && !field.OverflowUint(uint64(v)):
		field.SetUint(uint64(v))
	default:
		return false
	}
	return true
}
