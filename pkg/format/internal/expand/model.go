package expand

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/table"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// Model is a parsed text with its tables. It is safe for concurrent use.
type Model struct {
	text   string
	tree   *algebra.Model
	mutex  sync.Mutex // tables learn their decimal marks as they are used
	tables map[string]*table.Table
}

// Load parses a text, and reads its tables from dir. An entry of given replaces a table by a path or a slice of structs.
func Load(text string, needsEnd bool, dir string, given map[string]any) (*Model, error) {
	tree, err := algebra.Parse(text, needsEnd)
	if err != nil {
		return nil, err
	}
	m := &Model{text: text, tree: tree, tables: map[string]*table.Table{}}
	if err := checkGiven(tree, "table", given); err != nil {
		return nil, err
	}
	for _, d := range tree.Definitions {
		if d.Keyword != "table" {
			continue
		}
		source, replaced := given[d.Name]
		if !replaced {
			source = Path(dir, d.File)
		}
		if m.tables[d.Name], err = m.load(d, source); err != nil {
			return nil, blame.Errorf(d.Line, "table %s: %w", d.Name, err)
		}
	}
	return m, nil
}

// Path is that of a table's file, which a model in dir names with either kind of slash.
func Path(dir, file string) string {
	if file = filepath.FromSlash(strings.ReplaceAll(file, `\`, "/")); file == "" || filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(dir, file)
}

func (m *Model) load(d algebra.Definition, source any) (*table.Table, error) {
	path, isPath := source.(string)
	switch {
	case d.Keys == nil:
		return nil, fmt.Errorf("name the columns that identify a row, as in: table %s from \"file.csv\" key name", d.Name)
	case !isPath:
		return table.FromStructs("the slice for "+d.Name, source)
	case path == "":
		return nil, fmt.Errorf("it has no file; add from \"file.csv\", or give one with --table %s=FILE", d.Name)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it is only read
	return table.Read(file, path, table.Layout{Keys: d.Keys, Columns: m.tree.Columns, Decimal: d.Decimal})
}

// checkGiven refuses a replacement for something that the model does not have.
func checkGiven[V any](tree *algebra.Model, keyword string, given map[string]V) error {
	var names []string
	for _, d := range tree.Definitions {
		if d.Keyword == keyword && d.Over == nil {
			names = append(names, d.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if slices.Contains(names, name) {
			continue
		}
		hint := textfile.Suggest(name, slices.Values(names))
		if hint == "" && names != nil {
			hint = "; it has " + strings.Join(names, ", ")
		}
		return blame.Errorf(0, "the model has no %s %q that can be replaced%s", keyword, name, hint)
	}
	return nil
}

// Expand returns the valid problem for the given values of some parameters. An error is a [*format.Error].
func (m *Model) Expand(params map[string]float64) (problem *model.Problem, err error) {
	if err := checkGiven(m.tree, "param", params); err != nil {
		return nil, err
	}
	for name, value := range params {
		if math.IsNaN(value) {
			return nil, blame.Errorf(0, "the value given for the param %q is NaN", name)
		}
	}
	params = maps.Clone(params)
	source := &model.Source{Text: m.text, Params: map[string]float64{}, Sizes: map[string]int{}, Indices: map[string][]string{}}
	source.Expand = func(changed map[string]float64) (*model.Problem, error) {
		merged := map[string]float64{}
		maps.Copy(merged, params)
		maps.Copy(merged, changed)
		return m.Expand(merged)
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	e := &expander{Model: m, given: params, symbols: map[string]*symbol{}, problem: &model.Problem{Name: m.tree.Name, Source: source}}
	if err := algebra.Catch(e.run); err != nil {
		return nil, blame.Append(err, m.emptyHint())
	}
	return e.problem, nil
}

// emptyHint names the tables without rows, which are the likely cause of any fault.
func (m *Model) emptyHint() (hint string) {
	for _, name := range slices.Sorted(maps.Keys(m.tables)) {
		if t := m.tables[name]; t.Len() == 0 {
			hint += "; " + t.Origin + " has no rows"
		}
	}
	return hint
}
