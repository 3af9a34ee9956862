package table

import (
	"cmp"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
)

// FromStructs makes a table of a slice of structs, or of pointers to them. Each exported field is a
// column, under its name or its csv tag. Rows count from 1, and a nil pointer is an empty cell.
func FromStructs(origin string, slice any) (*Table, error) {
	rows := reflect.ValueOf(slice)
	if rows.Kind() != reflect.Slice && rows.Kind() != reflect.Array || pointee(rows.Type().Elem()).Kind() != reflect.Struct {
		return nil, fmt.Errorf("%s is a %T, and must be a file's path or a slice of structs", origin, slice)
	}
	header, fields := columnsOf(pointee(rows.Type().Elem()))
	if header == nil {
		return nil, fmt.Errorf("%s has no exported field; start the names of its columns with a capital", origin)
	}
	t, cells := New(origin, header), make([]string, len(header))
	for i := range rows.Len() {
		row := reflect.Indirect(rows.Index(i))
		if !row.IsValid() {
			return nil, fmt.Errorf("%s, row %d: it is nil", origin, i+1)
		}
		for k, field := range fields {
			value, _ := row.FieldByIndexErr(field.Index) // behind a nil pointer, it is empty
			cells[k] = cellOf(value)
		}
		t.Append(i+1, cells)
	}
	return t, nil
}

func columnsOf(row reflect.Type) (header []string, fields []reflect.StructField) {
	for _, field := range reflect.VisibleFields(row) {
		tag, _, _ := strings.Cut(field.Tag.Get("csv"), ",")
		if field.IsExported() && tag != "-" && (!field.Anonymous || pointee(field.Type).Kind() != reflect.Struct) {
			header, fields = append(header, cmp.Or(tag, field.Name)), append(fields, field)
		}
	}
	return header, fields
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func cellOf(v reflect.Value) string {
	switch kind := v.Kind(); {
	case !v.IsValid():
		return ""
	case kind == reflect.Pointer, kind == reflect.Interface:
		return cellOf(v.Elem())
	case kind == reflect.Bool && v.Bool():
		return "1"
	case kind == reflect.Bool:
		return "0"
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case kind == reflect.Float32:
		return strconv.FormatFloat(v.Float(), 'f', -1, 32)
	case kind == reflect.Float64:
		return textfile.FormatNumber(v.Float())
	}
	return textfile.Composed(strings.ReplaceAll(fmt.Sprint(v), "\x00", "\ufffd"))
}
