package blp

import (
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/format/internal/expand"
	"stackelberg.example/bilevel/pkg/format/internal/table"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// indexedVersion is the format that has parameters, sets, tables and sums.
const indexedVersion = 2

// MaxSteps is the limit on the expansion of an indexed model. A term, a product and a member
// that a loop visits are one step each, and a variable or a row is ten more.
const MaxSteps = expand.MaxSteps

// Data replaces what a model in format 2 says of its parameters and tables. The zero value replaces nothing.
type Data struct {
	// Params has values for parameters, by name.
	Params map[string]float64
	// Tables has, by a table's name, the path of a CSV file or a slice of structs. Each exported
	// field of a struct is a column, under its name or its csv tag.
	Tables map[string]any
}

// ParseWith is [Parse] with data. The files that the text names are found from the working directory.
func ParseWith(text string, data Data) (*model.Problem, error) {
	return read(strings.NewReader(text), false, "", data)
}

// ReadWith is [Read] with data, for a file in the folder dir.
func ReadWith(in io.Reader, dir string, data Data) (*model.Problem, error) {
	return read(in, true, dir, data)
}

// ReadTable reads a CSV file as a model's tables are read, into a struct for each row. Each exported field is a string,
// a number or a bool, and needs a column of its name or its csv tag. The tag "-" leaves a field out.
func ReadTable[Row any](path string) ([]Row, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it is only read
	return table.ReadStructs[Row](file, path)
}

// TableFiles returns the path of each table that a file in the folder dir names, by the table's name.
func TableFiles(in io.Reader, dir string) (map[string]string, error) {
	p := newParser(in)
	text, indexed := p.indexedText()
	if !indexed || p.err != nil {
		return nil, p.err
	}
	tree, err := algebra.Parse(text, true)
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for _, d := range tree.Definitions {
		if d.File != "" {
			files[d.Name] = expand.Path(dir, d.File)
		}
	}
	return files, nil
}

var statesIndexedVersion = regexp.MustCompile(`^\s+2(?:\.0*)?(?:[\s;:#\\/]|$)`)

// indexedText returns the whole text if its first statement is "format 2".
func (p *parser) indexedText() (string, bool) {
	if p.keyword() != "format" || !statesIndexedVersion.Match(p.rest) {
		return "", false
	}
	var text strings.Builder
	text.WriteString(strings.Repeat("\n", p.line-1))
	for more := true; more; more = p.lines.Next() {
		text.Write(p.lines.Text)
		text.WriteByte('\n')
	}
	p.check(p.lines.Err())
	return text.String(), true
}

func readIndexed(text string, needsEnd bool, dir string, data Data) (*model.Problem, error) {
	m, err := expand.Load(text, needsEnd, dir, data.Tables)
	if err != nil {
		return nil, err
	}
	return m.Expand(data.Params)
}

// Unused returns an error if there is data, for a problem that cannot take any.
func (d Data) Unused() error {
	names := append(slices.Sorted(maps.Keys(d.Params)), slices.Sorted(maps.Keys(d.Tables))...)
	if len(names) == 0 {
		return nil
	}
	return blame.Errorf(0, "%q cannot be replaced: only a .blp model in format 2 has parameters and tables", names[0])
}

// indexedHint is for a faulty line of format 1 that looks like one of format 2.
func indexedHint(line []byte) string {
	if !regexp.MustCompile(`^\s*(?:param|set|table)\s|^[^#"]*\{`).Match(line) {
		return ""
	}
	return "; an indexed model starts with the line 'format 2'"
}
